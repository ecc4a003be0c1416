//! OAuth flows against Microsoft Entra ID, or any OpenID provider.
//!
//! An [`Authority`] says where a tenant is, an [`Issuer`] learns its endpoints and keys, and a
//! [`Client`] runs the grants. Every message goes through [`Http`] and lands in a [`Trace`].

mod authority;
mod callback;
mod client;
pub mod command;
mod device_code;
mod error;
mod graph;
mod http;
mod issuer;
mod message;
pub mod scopes;
mod sign_in;
pub mod slips;
mod trace;

pub use authority::{Authority, Cloud, is_loopback, secure_url};
pub use callback::Callback;
pub use client::{Client, Credential, Tokens};
pub use device_code::DeviceSignIn;
pub use error::{Error, Refusal};
pub use graph::Graph;
pub use http::{Http, Limits};
pub use issuer::{Issuer, Metadata};
pub use message::{Body, Field, MASK, Place, Request, Response};
pub use secrecy::{ExposeSecret, SecretString};
pub use sign_in::{BrowserSignIn, SignInOptions};
pub use token::is_guid;
pub use trace::{Actor, Hop, Outcome, Step, Trace};
