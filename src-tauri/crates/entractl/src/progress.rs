//! One line on the terminal while a command is silent for long. A pipe or a log gets none of it.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use support::sync::lock;

const PATIENCE: Duration = Duration::from_millis(700);

struct Line {
    doing: String,
    since: Instant,
    /// How many characters of it are on screen.
    shown: usize,
}

static LINE: Mutex<Option<Line>> = Mutex::new(None);

/// Starts the thread that draws it. It has its own, since some work blocks.
pub fn start() {
    if !std::io::stderr().is_terminal() {
        return;
    }
    doing("Working");
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(Duration::from_millis(200));
            if let Some(line) = lock(&LINE).as_mut().filter(|line| line.since.elapsed() > PATIENCE) {
                let text = format!("{:.60}… {} s", line.doing, line.since.elapsed().as_secs());
                write!(std::io::stderr(), "\r{text:0$}", line.shown).ok();
                line.shown = line.shown.max(text.chars().count());
            }
        }
    });
}

pub fn doing(what: &str) {
    let doing = what.replace(char::is_control, " ");
    lock(&LINE).get_or_insert(Line { doing: String::new(), since: Instant::now(), shown: 0 }).doing = doing;
}

/// Wipes the line before anything else is written or asked. It comes back with the next [`doing`].
pub fn clear() {
    if let Some(line) = lock(&LINE).take().filter(|line| line.shown > 0) {
        write!(std::io::stderr(), "\r{:1$}\r", "", line.shown).ok();
    }
}
