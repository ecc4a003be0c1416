//! The rules that the sign-in pages and the token endpoint share.

mod call;
mod certificate;
pub mod claims;
mod client;
pub mod discovery;
pub mod federation;
pub mod jwt;
pub mod refusal;
mod rest;
mod scopes;

pub use call::{Authority, Call, Version};
pub use client::{Client, Platform};
pub use refusal::Refusal;
pub use rest::RestCall;
pub use scopes::{Channel, Oidc, Scopes, Target};
