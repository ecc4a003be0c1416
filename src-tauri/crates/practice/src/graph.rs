//! The practice Microsoft Graph.

use axum::Json;
use axum::extract::RawQuery;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use crate::directory::guid;
use crate::http::authorization;
use crate::protocol::{Call, jwt};

struct Failure {
    status: StatusCode,
    code: &'static str,
    message: &'static str,
}

pub async fn me(RawQuery(query): RawQuery, call: Call) -> Response {
    let result = caller(&call).and_then(|claims| match query.filter(|query| !query.is_empty()) {
        Some(_) => Err(bad_request("The practice Graph takes no query on /me. Leave it out.")),
        None => profile(&call, &claims),
    });
    result.map_or_else(|failure| failure.reply(&call), |body| Json(body).into_response())
}

pub async fn unknown(call: Call) -> Response {
    let unknown = bad_request("The practice Graph serves only GET /v1.0/me.");
    caller(&call).err().unwrap_or(unknown).reply(&call)
}

/// The claims of the bearer token. Only tokens for Graph are signed in Graph's way, so the
/// signature settles the audience too.
fn caller(call: &Call) -> Result<Value, Failure> {
    let token = authorization(&call.headers, "Bearer")
        .ok_or_else(|| unauthorized("No access token came. Send one in the Authorization header, after 'Bearer'."))?;
    let key = &call.state().keys.signing;
    match jwt::verify_for_graph(key, token) {
        Some(claims) if jwt::is_current(&claims, call.now) => Ok(claims),
        Some(_) => Err(unauthorized("The token has expired or is not valid yet. Get a new one.")),
        None if jwt::verify(key, token).is_some() => Err(unauthorized(
            "The token's audience is not Microsoft Graph. Get one with a Graph scope, such as User.Read.",
        )),
        None => Err(unauthorized("The token was not signed by this practice tenant. Get a new one from it.")),
    }
}

fn profile(call: &Call, claims: &Value) -> Result<Value, Failure> {
    let scopes = claims["scp"]
        .as_str()
        .ok_or_else(|| bad_request("/me needs a user's token, and this one is app-only. Sign a user in."))?;
    if !scopes.split(' ').any(|scope| scope == "User.Read") {
        return Err(Failure {
            status: StatusCode::FORBIDDEN,
            code: "Authorization_RequestDenied",
            message: "The token lacks the scope User.Read. Ask for it, and consent.",
        });
    }
    let user = claims["oid"].as_str().and_then(guid).and_then(|id| call.directory.user(id)).ok_or(Failure {
        status: StatusCode::NOT_FOUND,
        code: "Request_ResourceNotFound",
        message: "The token's user has been deleted. Sign in as another.",
    })?;
    Ok(json!({
        "@odata.context": format!("{}/v1.0/$metadata#users/$entity", call.state().hosts.graph),
        "businessPhones": [],
        "displayName": user.display_name,
        "givenName": user.given_name,
        "jobTitle": null,
        "mail": user.mail,
        "mobilePhone": null,
        "officeLocation": null,
        "preferredLanguage": null,
        "surname": user.surname,
        "userPrincipalName": user.user_principal_name,
        "id": user.id,
    }))
}

fn unauthorized(message: &'static str) -> Failure {
    Failure { status: StatusCode::UNAUTHORIZED, code: "InvalidAuthenticationToken", message }
}

fn bad_request(message: &'static str) -> Failure {
    Failure { status: StatusCode::BAD_REQUEST, code: "BadRequest", message }
}

impl Failure {
    fn reply(self, call: &Call) -> Response {
        let trace = call.trace();
        let inner = json!({
            "date": trace.timestamp.trim_end_matches('Z').replace(' ', "T"),
            "request-id": trace.trace_id,
            "client-request-id": trace.correlation_id,
        });
        let body = json!({ "error": { "code": self.code, "message": self.message, "innerError": inner } });
        let mut response = (self.status, Json(body)).into_response();
        if self.status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static(r#"Bearer realm="""#));
        }
        response
    }
}
