//! Azure Resource Manager: one subscription with one resource group, and its user-assigned identities.

mod identities;

use axum::Json;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use crate::directory::microsoft_apps::RESOURCE_MANAGER;
use crate::directory::{Objects, RESOURCE_GROUP, guid};
use crate::http::{Site, authorization};
use crate::protocol::{Call, RestCall, jwt};

const LOCATION: &str = "practice";

/// A status with its body; null is no body.
type Reply = (u16, Value);

struct Failure(u16, &'static str, String);

type Result<T> = std::result::Result<T, Failure>;

/// A request whose token has been checked.
struct Arm {
    call: Call,
    claims: Value,
    body: Value,
}

pub async fn handle(State(site): State<Site>, request: Request) -> Response {
    let answer = |RestCall { call, method, uri, body }| {
        let claims = caller(&call)?;
        let body = body
            .and_then(|bytes| if bytes.is_empty() { Some(Value::Null) } else { serde_json::from_slice(&bytes).ok() });
        let body = body.ok_or(Failure(400, "InvalidRequestContent", "The body is not JSON of at most 1 MB.".into()))?;
        if !uri.query().unwrap_or_default().contains("api-version=") {
            return Err(Failure(400, "MissingApiVersionParameter", "Every request needs ?api-version=.".into()));
        }
        Arm { call, claims, body }.route(method.as_str(), &uri.path()["/arm".len()..])
    };
    RestCall::answer(&site, request, move |request| {
        let (status, body) = answer(request).unwrap_or_else(|Failure(status, code, message)| {
            (status, json!({"error": {"code": code, "message": message}}))
        });
        let status = StatusCode::from_u16(status).unwrap_or(StatusCode::BAD_REQUEST);
        if body.is_null() { status.into_response() } else { (status, Json(body)).into_response() }
    })
    .await
}

fn caller(call: &Call) -> Result<Value> {
    let claims = authorization(&call.headers, "Bearer").and_then(|token| jwt::verify(&call.keys, token));
    let claims = claims.filter(|claims| jwt::is_current(claims, call.now));
    let claims = claims.ok_or(Failure(
        401,
        "InvalidAuthenticationToken",
        "Send a current token from this tenant as the bearer token.".into(),
    ))?;
    if call.api_named(claims["aud"].as_str().unwrap_or_default()) != Some(RESOURCE_MANAGER) {
        let message = "The token is for another API. Ask for https://management.azure.com/.default.";
        return Err(Failure(401, "InvalidAuthenticationTokenAudience", message.into()));
    }
    Ok(claims)
}

impl Arm {
    fn route(&self, method: &str, path: &str) -> Result<Reply> {
        let (lower, id) = (path.to_ascii_lowercase(), self.objects().subscription_id());
        let segments: Vec<&str> = lower.split('/').filter(|segment| !segment.is_empty()).collect();
        let subscription = json!({
            "id": format!("/subscriptions/{id}"),
            "subscriptionId": id,
            "tenantId": self.objects().tenant_id,
            "displayName": "Practice subscription",
            "state": "Enabled",
            "managedByTenants": [],
        });
        let rest = match (method, &segments[..]) {
            ("GET", ["subscriptions"]) => return Ok((200, json!({ "value": [subscription] }))),
            (_, ["subscriptions", named, rest @ ..]) if guid(named) == Some(id) => rest,
            (_, ["subscriptions", named, ..]) => {
                return Err(Failure(
                    404,
                    "SubscriptionNotFound",
                    format!("This tenant has no subscription '{named}'."),
                ));
            }
            _ => return Err(unserved(method, path)),
        };
        self.authorize()?;
        match (method, rest) {
            ("GET", []) => Ok((200, subscription)),
            (_, ["resourcegroups", group, ..]) if *group != RESOURCE_GROUP => Err(Failure(
                404,
                "ResourceGroupNotFound",
                format!("There is no resource group '{group}'. The practice one is '{RESOURCE_GROUP}'."),
            )),
            ("GET", ["resourcegroups", _]) => {
                Ok((200, json!({"id": self.objects().group_scope(), "name": RESOURCE_GROUP, "location": LOCATION})))
            }
            (
                _,
                ["resourcegroups", _, "providers", "microsoft.managedidentity", "userassignedidentities", route @ ..]
                | ["providers", "microsoft.managedidentity", "userassignedidentities", route @ ..],
            ) => {
                // Names keep the letter case that they were sent in.
                let sent: Vec<&str> = path.split('/').filter(|segment| !segment.is_empty()).collect();
                self.identities(method, &sent[sent.len() - route.len()..])?.ok_or_else(|| unserved(method, path))
            }
            _ => Err(unserved(method, path)),
        }
    }

    fn authorize(&self) -> Result<()> {
        let id = self.claims["oid"].as_str().and_then(guid);
        let is_admin_app = self
            .call
            .directory
            .app(self.call.state().samples.admin.client_id)
            .is_some_and(|app| Some(app.principal.id) == id);
        if is_admin_app || id.and_then(|id| self.call.directory.user(id)).is_some_and(|user| user.is_administrator) {
            return Ok(());
        }
        Err(Failure(403, "AuthorizationFailed", "The caller has no role in this subscription.".into()))
    }

    fn objects(&self) -> &Objects {
        self.call.directory.objects()
    }
}

fn unserved(method: &str, path: &str) -> Failure {
    Failure(404, "InvalidResourceType", format!("The practice Resource Manager does not serve {method} {path:.300}."))
}

impl From<support::files::Error> for Failure {
    fn from(error: support::files::Error) -> Self {
        Self(500, "InternalServerError", format!("Nothing was changed. {error}"))
    }
}
