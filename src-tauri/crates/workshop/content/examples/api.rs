//! An API that checks Entra's v2 tokens.
//! `cargo add axum serde_json jsonwebtoken reqwest tokio -F jsonwebtoken/aws_lc_rs,reqwest/json,tokio/full`

use std::env::var;

use axum::http::{HeaderMap, StatusCode};
use axum::{Json, Router, routing::get};
use jsonwebtoken::{Algorithm, DecodingKey, Validation, decode, decode_header, jwk::JwkSet};
use serde_json::{Value, json};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let discovery = format!("{}/{}/v2.0/.well-known/openid-configuration", var("AUTHORITY_HOST")?, var("TENANT_ID")?);
    let tenant: Value = reqwest::get(discovery).await?.json().await?;
    // Entra changes its keys. A service fetches them again when a token names an unknown one.
    let keys: JwkSet = reqwest::get(tenant["jwks_uri"].as_str().ok_or("no keys")?).await?.json().await?;
    let mut rules = Validation::new(Algorithm::RS256);
    rules.set_issuer(&[tenant["issuer"].as_str().ok_or("no issuer")?]);
    rules.set_audience(&[var("API_CLIENT_ID")?]);
    rules.set_required_spec_claims(&["iss", "aud", "exp"]);
    (rules.validate_nbf, rules.leeway) = (true, 300);
    let (scope, role) = (var("REQUIRED_SCOPE")?, var("REQUIRED_APP_ROLE")?);

    let profile = async move |headers: HeaderMap| {
        let claims = verified(&headers, &keys, &rules).ok_or(StatusCode::UNAUTHORIZED)?;
        // A user's token needs the scope, and an app's own token the role.
        let allowed = match claims["scp"].as_str() {
            Some(scopes) => scopes.split(' ').any(|held| held == scope),
            None => claims["roles"].as_array().is_some_and(|roles| roles.contains(&json!(role))),
        };
        allowed.then(|| Json(json!({"caller": claims["oid"]}))).ok_or(StatusCode::FORBIDDEN)
    };
    let listener = tokio::net::TcpListener::bind(format!("localhost:{}", var("PORT").unwrap_or("8080".into()))).await?;
    Ok(axum::serve(listener, Router::new().route("/api/profile", get(profile))).await?)
}

fn verified(headers: &HeaderMap, keys: &JwkSet, rules: &Validation) -> Option<Value> {
    let token = headers.get("authorization")?.to_str().ok()?.strip_prefix("Bearer ")?;
    let key = DecodingKey::from_jwk(keys.find(&decode_header(token).ok()?.kid?)?).ok()?;
    Some(decode(token, &key, rules).ok()?.claims)
}
