//! All that happens in a browser.

pub mod admin_consent;
pub mod authorize;
mod consent;
pub mod device_login;
pub mod interaction;
pub mod pages;
mod redirect;
pub mod session;

pub use redirect::Redirect;
