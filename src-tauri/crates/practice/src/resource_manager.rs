//! Azure Resource Manager, as far as `az login` needs it: a list with one subscription.

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde_json::json;

use crate::directory::microsoft_apps::RESOURCE_MANAGER;
use crate::http::authorization;
use crate::protocol::{Call, jwt};

pub async fn subscriptions(call: Call) -> Response {
    let refuse = |code, message| {
        (StatusCode::UNAUTHORIZED, Json(json!({"error": {"code": code, "message": message}}))).into_response()
    };
    let claims = authorization(&call.headers, "Bearer").and_then(|token| jwt::verify(&call.keys, token));
    let Some(claims) = claims.filter(|claims| jwt::is_current(claims, call.now)) else {
        return refuse("InvalidAuthenticationToken", "Send a current token from this tenant as the bearer token.");
    };
    if call.api_named(claims["aud"].as_str().unwrap_or_default()) != Some(RESOURCE_MANAGER) {
        return refuse(
            "InvalidAuthenticationTokenAudience",
            "The token is for another API. Ask for https://management.azure.com/.default.",
        );
    }
    let id = call.state().samples.id("subscription");
    let subscription = json!({
        "id": format!("/subscriptions/{id}"),
        "subscriptionId": id,
        "tenantId": call.directory.tenant_id(),
        "displayName": "Practice subscription",
        "state": "Enabled",
        "managedByTenants": [],
    });
    Json(json!({ "value": [subscription] })).into_response()
}
