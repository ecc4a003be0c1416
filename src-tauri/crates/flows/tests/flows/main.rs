//! The client against a scripted provider, one fault at a time.
#![allow(clippy::unwrap_used)]

mod device_code;
mod http;
mod provider;
mod sign_in;
