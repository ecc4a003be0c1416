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
    /// Make or delete a managed identity; practice-host is the system-assigned one
    Identity { name: String, switch: Switch },
    /// Change the practice cluster's pod, whose token file is then rewritten
    Pod {
        #[arg(long)]
        namespace: Option<String>,
        #[arg(long)]
        service_account: Option<String>,
        #[arg(long)]
        audience: Option<String>,
    },
    /// Have the cluster sign with a new key that it does not publish yet
    RotateClusterKey,
    /// Publish the key that the cluster signs with
    PublishClusterKey,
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
        Command::Identity { name, switch } => Some(Control::Identity { name, present: switch == Switch::On }),
        Command::Pod { namespace, service_account, audience } => {
            Some(Control::Pod { namespace, service_account, audience })
        }
        Command::RotateClusterKey => Some(Control::RotateClusterKey),
        Command::PublishClusterKey => Some(Control::PublishClusterKey),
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
    let workloads = workshop.workloads().await?;
    let identities: Vec<String> =
        workloads.identities.iter().map(|identity| format!("{} ({})", identity.name, identity.client_id)).collect();
    let (identities, pod) = (
        identities.join(", "),
        format!("{}/{}, audience {}", workloads.namespace, workloads.service_account, workloads.audience),
    );
    let rows = [
        ("Clock", clock.as_str()),
        ("User consent", consent),
        ("MFA for", if mfa.is_empty() { "no app" } else { &mfa }),
        ("Identities", &identities),
        ("Pod", &pod),
        ("Cluster key", if workloads.key_published { "published" } else { "not published" }),
    ];
    let mut result = serde_json::json!(controls);
    result["workloads"] = serde_json::json!(workloads);
    session.output.result(&result, || output::table(rows));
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
