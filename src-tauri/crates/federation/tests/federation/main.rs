//! Each fault is one change away from a set-up that works.
#![allow(clippy::unwrap_used)]

mod manifests;
mod matching;
