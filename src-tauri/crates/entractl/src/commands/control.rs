use std::process::ExitCode;

use clap::{Subcommand, ValueEnum};
use workshop::{Control, Problem, Result};

use crate::output;
use crate::session::Session;

#[derive(Subcommand)]
pub enum Command {
    /// Show the clock and the policies
    Show,
    /// Move the clock, such as by 90m, 2h, 91d or -1h; `reset` puts it back
    Clock {
        #[arg(allow_hyphen_values = true)]
        by: String,
    },
    /// Sign new tokens with a new key
    RotateKey {
        /// Stop publishing the earlier keys
        #[arg(long)]
        retire_old: bool,
    },
    /// End a user's refresh tokens and browser sessions
    Revoke { user: String },
    /// Require MFA for users' tokens to an app, named or given by its client ID
    Mfa { app: String, switch: Switch },
    /// Let users consent for themselves, or not
    UserConsent { switch: Switch },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

pub async fn run(session: &Session, command: Command) -> Result<ExitCode> {
    let control = match command {
        Command::Show => None,
        Command::Clock { by } if by == "reset" => Some(Control::ResetClock),
        Command::Clock { by } => Some(Control::MoveClock { seconds: seconds(&by)? }),
        Command::RotateKey { retire_old } => Some(Control::RotateKey { retire_old }),
        Command::Revoke { user } => Some(Control::Revoke { user }),
        Command::Mfa { app, switch } => Some(Control::RequireMfa { app, required: switch == Switch::On }),
        Command::UserConsent { switch } => Some(Control::UserConsent { allowed: switch == Switch::On }),
    };
    let workshop = session.open()?;
    let controls = match control {
        Some(control) => workshop.use_control(control).await?,
        None => workshop.controls().await?,
    };
    let (clock, mfa) = (format!("{:+} s", controls.clock_offset), controls.mfa_apps.join(", "));
    let consent = if controls.user_consent { "on" } else { "off" };
    let rows = [
        ("Clock", clock.as_str()),
        ("User consent", consent),
        ("MFA for", if mfa.is_empty() { "no app" } else { &mfa }),
    ];
    session.output.result(&controls, || output::table(rows));
    Ok(ExitCode::SUCCESS)
}

fn seconds(text: &str) -> Result<i64> {
    let in_unit = |(unit, size): (char, i64)| text.strip_suffix(unit)?.parse::<i64>().ok()?.checked_mul(size);
    [('s', 1), ('m', 60), ('h', 3600), ('d', 86_400)].into_iter().find_map(in_unit).ok_or_else(|| {
        Problem::invalid(
            format!("“{text}” is not a span of time."),
            "Write a whole number with s, m, h or d, such as 90m.",
        )
    })
}
