//! The sample resource server. `GET /api/profile` checks a bearer token and says why it refuses one.

pub mod caller;
mod cors;
mod denial;
mod guard;
mod limit;
pub mod zero_trust;

use std::sync::Arc;

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use flows::Issuer;
use serde_json::json;
use support::Clock;
use token::{Decoded, Kind};

use denial::Denial;
use guard::Guard;
pub use limit::RateLimit;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// `None` while the API is not registered; it then answers 503.
    pub client_id: Option<String>,
    /// What a user's token must have in `scp`.
    pub scope: String,
    /// What an app-only token must have in `roles`.
    pub role: String,
    /// A group that a user's token must also have in `groups`.
    pub group: Option<String>,
}

impl Settings {
    pub fn for_api(client_id: Option<String>) -> Self {
        Self { client_id, scope: "access_as_user".to_owned(), role: "Svc.Invoke".to_owned(), group: None }
    }
}

/// `settings` is asked at each request, so that a change counts at once.
pub fn router(issuer: Arc<Issuer>, clock: Clock, settings: impl Fn() -> Settings + Send + Sync + 'static) -> Router {
    let no_route = |status| async move {
        (
            status,
            Json(
                json!({"status": "error", "message": "The sample API has GET /api/profile and GET /health.", "fix": "Call one of those."}),
            ),
        )
    };
    Router::new()
        .route("/api/profile", get(profile))
        .route("/health", get(async || Json(json!({"status": "ok"}))))
        .fallback(move || no_route(StatusCode::NOT_FOUND))
        .method_not_allowed_fallback(move || no_route(StatusCode::METHOD_NOT_ALLOWED))
        .layer(axum::middleware::from_fn(cors::allow_loopback))
        .with_state(Arc::new(Api { guard: Guard { issuer, clock }, settings: Box::new(settings) }))
}

struct Api {
    guard: Guard,
    settings: Box<dyn Fn() -> Settings + Send + Sync>,
}

async fn profile(State(api): State<Arc<Api>>, headers: HeaderMap) -> Response {
    let mut response = match api.admit(&headers).await {
        Ok(token) => {
            let user = ["name", "preferred_username", "azp"].iter().find_map(|claim| token.text(claim));
            Json(json!({"status": "ok", "user": user, "claims": token.claims})).into_response()
        }
        Err(denial) => denial.into_response(),
    };
    response.headers_mut().insert(header::CACHE_CONTROL, header::HeaderValue::from_static("no-store"));
    let echo = correlation_id(&headers).and_then(|id| header::HeaderValue::try_from(id.to_string()).ok());
    response.headers_mut().extend(echo.map(|id| (header::HeaderName::from_static(flows::CORRELATION_HEADER), id)));
    response
}

/// Only a GUID is taken, so that a caller cannot write other text into a header or a log.
pub fn correlation_id(headers: &HeaderMap) -> Option<uuid::Uuid> {
    headers.get(flows::CORRELATION_HEADER)?.to_str().ok()?.parse().ok()
}

impl Api {
    async fn admit(&self, headers: &HeaderMap) -> Result<Decoded, Box<Denial>> {
        let Settings { client_id, scope, role, group } = (self.settings)();
        let token = self.guard.admit(headers, client_id, &[&scope], Some(&role)).await?;
        match group.filter(|group| {
            token.kind() != Kind::App && !token.groups().iter().any(|id| id.eq_ignore_ascii_case(group))
        }) {
            Some(group) => Err(Denial::not_in_group(&token, &group)),
            None => Ok(token),
        }
    }
}
