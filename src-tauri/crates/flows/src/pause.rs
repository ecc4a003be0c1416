//! Holding a trace's requests back one at a time, so that a trainer can talk about each and change it.

use tokio::sync::oneshot;

use crate::{Body, Error, Request};

#[derive(Default)]
pub(crate) struct Gate {
    pub is_closed: bool,
    /// Whether a request was changed by hand.
    pub has_altered: bool,
    pub waiting: Option<Held>,
}

pub(crate) struct Held {
    pub pause: Pause,
    pub request: Request,
    pub release: oneshot::Sender<Request>,
}

#[derive(Clone, Copy, Debug, serde::Serialize, ts_rs::TS)]
pub struct Pause {
    pub step: u32,
    /// On this computer's clock.
    pub since: i64,
    /// Whether the request carries an authorization code, which does not wait.
    pub has_code: bool,
}

impl Request {
    /// The same, with another value for a parameter of its query or form.
    pub(crate) fn with_parameter(mut self, name: &str, value: &str) -> Result<Self, Error> {
        let replace = |pairs: &mut Vec<(String, String)>| {
            pairs.iter_mut().find(|pair| pair.0 == name).map(|pair| value.clone_into(&mut pair.1)).is_some()
        };
        let mut query = self.url.query_pairs().into_owned().collect();
        if replace(&mut query) {
            self.url.query_pairs_mut().clear().extend_pairs(query);
            return Ok(self);
        }
        if let Body::Form(form) = &mut self.body
            && replace(form)
        {
            return Ok(self);
        }
        Err(Error::invalid(format!("This request has no parameter {name}."), "Change one that it has."))
    }
}
