//! Lets a learner's single-page app on this computer call the API. No other page may read its replies.

use axum::extract::Request;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

pub async fn allow_loopback(request: Request, next: Next) -> Response {
    let is_local = |origin: &&HeaderValue| {
        let url = origin.to_str().ok().and_then(|origin| flows::secure_url(origin, "origin").ok());
        url.is_some_and(|url| flows::is_loopback(&url))
    };
    let Some(origin) = request.headers().get(header::ORIGIN).filter(is_local).cloned() else {
        return next.run(request).await;
    };
    let is_preflight = request.method() == Method::OPTIONS;
    let mut response = if is_preflight { StatusCode::NO_CONTENT.into_response() } else { next.run(request).await };
    response.headers_mut().extend([
        (header::ACCESS_CONTROL_ALLOW_ORIGIN, origin),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, HeaderValue::from_static("authorization")),
        (header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("www-authenticate")),
        (header::VARY, HeaderValue::from_static("origin")),
    ]);
    response
}
