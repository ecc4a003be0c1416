//! An issuer's published signing keys (RFC 7517).

use std::ops::RangeInclusive;

use jsonwebtoken::{Algorithm, DecodingKey};
use serde::Deserialize;
use serde_json::Value;

use crate::Decoded;
use crate::decode::base64url;

/// RSA 2048, the least that RFC 7518 allows, to 8192, the most that the verifier takes.
const MODULUS_BYTES: RangeInclusive<usize> = 256..=1024;

/// The keys of a JWKS document that can verify RS256.
#[derive(Clone, Debug)]
pub struct KeySet {
    keys: Vec<Key>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum KeySetError {
    #[error("it is not a JSON object with a `keys` array: {detail}")]
    NotJwks { detail: String },
    #[error("it lists {listed} keys, and none is an RS256 signing key of 2048 to 8192 bits")]
    NoUsableKey { listed: usize },
}

impl KeySet {
    /// Skips keys of other types or uses, as RFC 7517 section 5 asks.
    pub fn parse(jwks: &[u8]) -> Result<Self, KeySetError> {
        let document: Document =
            serde_json::from_slice(jwks).map_err(|error| KeySetError::NotJwks { detail: error.to_string() })?;
        let keys: Vec<Key> = document.keys.iter().filter_map(Key::usable).collect();
        if keys.is_empty() {
            return Err(KeySetError::NoUsableKey { listed: document.keys.len() });
        }
        Ok(Self { keys })
    }

    pub fn contains(&self, kid: &str) -> bool {
        self.keys.iter().any(|key| key.id.as_deref() == Some(kid))
    }

    /// A token may leave out `kid` only where there is one key (OpenID Connect Core, 10.1).
    pub(crate) fn named(&self, kid: Option<&str>) -> Vec<&Key> {
        let fits = |key: &&Key| kid.map_or(self.keys.len() == 1, |_| key.id.as_deref() == kid);
        self.keys.iter().filter(fits).collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Key {
    id: Option<String>,
    /// The only issuer that this key may sign for; Entra's addition to the format.
    pub issuer: Option<String>,
    /// The length of this key's signatures, in base64url characters.
    pub signature_length: usize,
    public: DecodingKey,
}

impl Key {
    pub fn has_signed(&self, token: &Decoded) -> bool {
        let message = token.signed_text.as_bytes();
        jsonwebtoken::crypto::verify(&token.signature, message, &self.public, Algorithm::RS256).unwrap_or(false)
    }

    fn usable(value: &Value) -> Option<Self> {
        let jwk = Jwk::deserialize(value).ok()?;
        let (modulus, exponent) = (unsigned(&jwk.n)?, unsigned(&jwk.e)?);
        // Entra's keys have no `alg`, so a field that is left out allows the use.
        let usable = jwk.kty == "RSA"
            && jwk.r#use.is_none_or(|purpose| purpose == "sig")
            && jwk.alg.is_none_or(|alg| alg == "RS256")
            && jwk.key_ops.is_none_or(|operations| operations.iter().any(|name| name == "verify"))
            && MODULUS_BYTES.contains(&modulus.len());
        usable.then(|| Self {
            id: jwk.kid.or(jwk.x5t),
            issuer: jwk.issuer,
            signature_length: (modulus.len() * 4).div_ceil(3),
            public: DecodingKey::from_rsa_raw_components(&modulus, &exponent),
        })
    }
}

#[derive(Deserialize)]
struct Document {
    keys: Vec<Value>,
}

#[derive(Deserialize)]
struct Jwk {
    kty: String,
    n: String,
    e: String,
    r#use: Option<String>,
    alg: Option<String>,
    key_ops: Option<Vec<String>>,
    kid: Option<String>,
    x5t: Option<String>,
    issuer: Option<String>,
}

/// Drops the leading zero that some libraries write (RFC 7518, 6.3.1.1).
fn unsigned(number: &str) -> Option<Vec<u8>> {
    let mut bytes = base64url(number)?;
    let first = bytes.iter().position(|&byte| byte != 0)?;
    Some(bytes.split_off(first))
}
