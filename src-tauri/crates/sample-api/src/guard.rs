//! The token checks that every sample service makes.

use std::sync::Arc;

use axum::http::{HeaderMap, header};
use flows::{Issuer, Trace};
use support::Clock;
use token::{CheckStatus, Decoded, Expectation};

use crate::denial::Denial;

#[derive(Clone)]
pub struct Guard {
    pub issuer: Arc<Issuer>,
    pub clock: Clock,
}

pub fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("Bearer").then_some(token.trim())
}

impl Guard {
    /// A user's token needs one of `scopes`, and an app's needs `role`. Without a role, no app gets in.
    pub async fn admit(
        &self,
        headers: &HeaderMap,
        client_id: Option<String>,
        scopes: &[&str],
        role: Option<&str>,
    ) -> Result<Decoded, Box<Denial>> {
        let token =
            token::decode(bearer(headers).ok_or_else(Denial::no_token)?).map_err(|error| Denial::unreadable(&error))?;
        let audience = client_id.ok_or_else(Denial::not_registered)?;
        let metadata = self.issuer.metadata(&Trace::off()).await.map_err(|error| Denial::no_keys(&error))?;
        let keys = self.issuer.keys(token.key_id(), &Trace::off()).await.map_err(|error| Denial::no_keys(&error))?;
        let scope = scopes.iter().find(|scope| token.scopes().contains(scope)).or(scopes.first());
        let expected = Expectation {
            issuer: Some(metadata.issuer.clone()),
            tenant_id: None,
            audience: Some(audience),
            scope: scope.map(|&scope| scope.to_owned()),
            role: role.map(str::to_owned),
        };
        // One cause fails one check and leaves others unchecked, so only five passes let a token in.
        let checks = token::check_access_token(&token, Some(&keys), &expected, self.clock.now());
        let with = |status| checks.iter().find(move |check| check.status == status);
        match with(CheckStatus::Fail).or_else(|| with(CheckStatus::NotChecked)) {
            Some(check) => Err(Denial::failed(check)),
            None => Ok(token),
        }
    }
}
