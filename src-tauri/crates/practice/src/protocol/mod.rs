//! The rules that the sign-in pages and the token endpoint share.

mod call;
pub mod claims;
mod client;
pub mod discovery;
pub mod jwt;
pub mod refusal;
mod scopes;

pub use call::{Authority, Call, Version};
pub use client::{Client, Platform};
pub use refusal::Refusal;
pub use scopes::{Channel, Oidc, Scopes, Target};
