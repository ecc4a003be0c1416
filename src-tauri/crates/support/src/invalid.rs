/// Input that cannot be used: the cause, and the next step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message} {fix}")]
pub struct Invalid {
    pub message: String,
    pub fix: String,
}

pub fn invalid(message: impl Into<String>, fix: impl Into<String>) -> Invalid {
    Invalid { message: message.into(), fix: fix.into() }
}
