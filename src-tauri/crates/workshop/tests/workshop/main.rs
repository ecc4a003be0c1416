//! The core as the window and the CLI use it, against the practice tenant.
#![allow(clippy::unwrap_used)]

mod calls;
mod flows;
mod harness;
mod profiles;
mod refresh;
mod state;
