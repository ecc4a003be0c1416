use flows::Refusal;
use serde::Serialize;
use ts_rs::TS;

/// Something went wrong: the cause, and the next step.
#[derive(Clone, Debug, PartialEq, Serialize, TS, thiserror::Error)]
#[error("{message} {fix}")]
pub struct Problem {
    /// Stable, for branching: `refused`, `foreign_host`, `missing_setting`, `missing_secret`,
    /// `invalid_input`, `network`, `timed_out`, `cancelled` and others.
    pub code: &'static str,
    pub message: String,
    pub fix: String,
    /// What the problem is about: a profile field's key, or an origin.
    pub subject: Option<String>,
    pub refusal: Option<Box<Refusal>>,
}

impl Problem {
    pub fn new(code: &'static str, message: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { code, message: message.into(), fix: fix.into(), subject: None, refusal: None }
    }

    pub fn invalid(message: impl Into<String>, fix: impl Into<String>) -> Self {
        Self::new("invalid_input", message, fix)
    }

    pub fn about(self, subject: &str) -> Self {
        Self { subject: Some(subject.to_owned()), ..self }
    }

    /// Whether the fault lies in what the user gave, and not in a server's answer.
    pub fn is_usage(&self) -> bool {
        [
            "invalid_input",
            "missing_setting",
            "missing_secret",
            "missing_certificate",
            "not_found",
            "foreign_host",
            "storage",
        ]
        .contains(&self.code)
    }
}

impl From<flows::Error> for Problem {
    fn from(error: flows::Error) -> Self {
        let refusal = error.refusal().cloned().map(Box::new);
        Self { refusal, ..Self::new(error.code(), error.to_string(), error.fix()) }
    }
}

impl From<support::Invalid> for Problem {
    fn from(invalid: support::Invalid) -> Self {
        Self::invalid(invalid.message, invalid.fix)
    }
}

impl From<support::files::Error> for Problem {
    fn from(error: support::files::Error) -> Self {
        Self::new("storage", error.to_string(), "Nothing that was saved is lost.")
    }
}
