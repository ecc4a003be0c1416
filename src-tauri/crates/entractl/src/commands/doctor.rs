use std::process::ExitCode;

use workshop::{Health, Probe, Result};

use crate::output;
use crate::session::Session;

pub async fn run(session: &Session) -> Result<ExitCode> {
    let preflight = session.open()?.doctor().await?;
    let line = |Probe { title, status, found, fix, .. }: &Probe| {
        let mark = match status {
            Health::Pass => "✓ pass   ",
            Health::Warn => "! warn   ",
            Health::Fail => "✗ fail   ",
            Health::Unknown => "? unknown",
        };
        format!(
            "{mark} {title:15} {found}\n{}",
            if fix.is_empty() { String::new() } else { format!("{:26}{fix}\n", "") }
        )
    };
    session.output.result(&preflight, || preflight.checks.iter().map(line).collect());
    Ok(output::status(preflight.ok))
}
