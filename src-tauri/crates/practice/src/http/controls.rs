//! `/_practice/…`: how another process on this computer works the tenant.

use axum::Json;
use axum::body::Bytes;
use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::json;

use super::{Site, authorization};
use crate::error::blocking;
use crate::{Info, crypto};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Reset {
    blank: bool,
}

pub async fn guard(State(site): State<Site>, request: Request, next: Next) -> Response {
    if request.headers().contains_key(header::ORIGIN) {
        return failure(StatusCode::FORBIDDEN, "Web pages may not use the practice controls. Send no Origin header.");
    }
    if !authorization(request.headers(), "Bearer").is_some_and(|key| crypto::same(key, &site.state.control_key)) {
        let message = "The control key is missing or wrong. Send the key of this start as a bearer token.";
        return ([(header::WWW_AUTHENTICATE, "Bearer")], failure(StatusCode::UNAUTHORIZED, message)).into_response();
    }
    next.run(request).await
}

pub async fn info(State(site): State<Site>) -> Json<Info> {
    Json(Info::of(&site.state))
}

pub async fn reset(State(site): State<Site>, body: Bytes) -> Response {
    let Ok(Reset { blank }) = serde_json::from_slice(&body) else {
        return failure(StatusCode::BAD_REQUEST, r#"Nothing was reset. Send {"blank": false} or {"blank": true}."#);
    };
    match blocking(move || site.state.reset(blank).map(|()| Info::of(&site.state))).await {
        Ok(info) => Json(info).into_response(),
        Err(error) => failure(StatusCode::INTERNAL_SERVER_ERROR, &format!("Nothing was reset. {error}")),
    }
}

fn failure(status: StatusCode, message: &str) -> Response {
    (status, Json(json!({ "error": message }))).into_response()
}
