//! What every handler needs of a request.

pub mod guards;

use std::sync::Arc;

pub use guards::{NoCors, authorization, text};

use crate::state::State;

/// The most that a request body may hold; far above a form with a large token in it.
pub const BODY_LIMIT: usize = 64 * 1024;

/// The tenant, as one of its two ports serves it.
#[derive(Clone)]
pub struct Site {
    pub state: Arc<State>,
    pub port: u16,
    pub tls: bool,
}

impl Site {
    pub fn origin(&self) -> &str {
        if self.tls { &self.state.hosts.https } else { &self.state.hosts.http }
    }

    pub fn scheme(&self) -> &'static str {
        if self.tls { "https" } else { "http" }
    }
}
