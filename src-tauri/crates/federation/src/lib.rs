//! Workload identity federation, on paper: nothing here uses the network or reads a clock.

mod credential;
mod hints;
mod issuer;
mod kubernetes;
mod lint;
mod matching;
mod templates;
mod webhook;

pub use credential::{Credential, read_credentials};
pub use issuer::{DISCOVERY_PATH, KEYS_PATH, KeyPair, api_server_flags, documents, faults_in_issuer_url};
pub use lint::{Lint, LintFinding, lint};
pub use matching::{Comparison, Difference, Marked, Match, faults_in_token, match_token};
pub use templates::{ClusterKind, GeneratedFile, Setup, generate};
pub use webhook::{InjectedContainer, Injection};

/// The audience that Entra's global cloud expects of an outside token.
pub const AUDIENCE: &str = "api://AzureADTokenExchange";

/// Input that cannot be used: the cause, and the next step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message} {fix}")]
pub struct Invalid {
    pub message: String,
    pub fix: String,
}

pub type Result<T> = std::result::Result<T, Invalid>;

fn invalid(message: impl Into<String>, fix: impl Into<String>) -> Invalid {
    Invalid { message: message.into(), fix: fix.into() }
}

fn check_size(text: &str, what: &str) -> Result<()> {
    if text.len() > token::LARGEST_PASTE {
        return Err(invalid(
            format!("The {what} is larger than the limit of 1 MB."),
            "Give just the part that matters.",
        ));
    }
    Ok(())
}
