//! The practice Microsoft Graph: the part of v1.0 that setting up apps takes.
//!
//! Whatever it does not support is refused, so that nothing appears to work here and fails there.

mod access;
mod applications;
mod credentials;
mod failure;
pub(crate) mod filter;
mod grants;
mod people;
mod principals;
mod query;
mod rules;

use axum::Json;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use percent_encoding::percent_decode_str;
use serde::de::DeserializeOwned;
use serde_json::Value;
use uuid::Uuid;

use crate::directory::{Objects, guid};
use crate::http::Site;
use crate::protocol::{Call, RestCall};
use access::{Caller, Need};
use failure::{Failure, bad_request};
use query::Query;

type Result<T> = std::result::Result<T, Failure>;

/// What a route comes to.
enum Reply {
    /// With the properties that `$filter` may name.
    List(Vec<Value>, &'static [&'static str]),
    One(Value),
    Created(Value),
    Done,
}

/// A request whose token has been checked.
struct Graph {
    call: Call,
    caller: Caller,
    query: Query,
    body: Value,
}

pub async fn handle(State(site): State<Site>, request: Request) -> Response {
    let answer = |RestCall { call, method, uri, body }| {
        let caller = Caller::of(&call)?;
        let body = match body.ok_or_else(|| bad_request("The body is larger than 1 MB. Send less."))? {
            bytes if bytes.is_empty() => Value::Null,
            _ if !call.header("content-type").is_some_and(|kind| kind.starts_with("application/json")) => {
                return Err(Failure::new(
                    415,
                    "Request_BadRequest",
                    "A body needs the header Content-Type: application/json.",
                ));
            }
            bytes => serde_json::from_slice(&bytes)
                .map_err(|error| bad_request(format!("The body is not valid JSON: {error}.")))?,
        };
        Graph { call, caller, query: Query::parse(uri.query().unwrap_or_default())?, body }
            .answer(method.as_str(), uri.path())
    };
    RestCall::answer(&site, request, move |request| {
        let trace = request.call.trace().clone();
        answer(request).unwrap_or_else(|failure| failure.reply(&trace))
    })
    .await
}

impl Graph {
    fn answer(&self, method: &str, raw_path: &str) -> Result<Response> {
        let path = percent_decode_str(raw_path).decode_utf8_lossy().replace("(appId=", "/(appId=");
        let segments: Vec<&str> = path.split('/').filter(|segment| !segment.is_empty()).collect();
        let ["graph", "v1.0", route @ ..] = &segments[..] else {
            return Err(bad_request("The practice Graph has only the version v1.0. Start the path with it."));
        };
        if method != "GET" {
            self.query.refuse_any()?;
        }
        // A client follows a link only on the origin that it called. The host has been checked.
        let origin = format!("{}://{}", self.call.site.scheme(), self.call.header("host").unwrap_or_default());
        let base = format!("{origin}/graph/v1.0");
        let with_context = |suffix: &str, mut body: Value| {
            let set = route.first().map_or("", |&set| if set == "me" { "users" } else { set });
            if let Some(members) = body.as_object_mut() {
                members.shift_insert(0, "@odata.context".to_owned(), format!("{base}/$metadata#{set}{suffix}").into());
            }
            Json(body)
        };
        Ok(match self.route(method, route)? {
            Reply::List(items, filterable) => {
                let address = format!("{origin}{raw_path}");
                with_context("", self.query.page(items, filterable, &address)?).into_response()
            }
            Reply::One(object) => with_context("/$entity", self.query.one(object)?).into_response(),
            Reply::Created(object) => (StatusCode::CREATED, with_context("/$entity", object)).into_response(),
            Reply::Done => StatusCode::NO_CONTENT.into_response(),
        })
    }

    fn route(&self, method: &str, route: &[&str]) -> Result<Reply> {
        let reply = match route {
            ["applications", key, "federatedIdentityCredentials", rest @ ..] => {
                self.federated_credentials(method, key, rest)
            }
            ["applications", rest @ ..] => self.applications(method, rest),
            ["servicePrincipals", rest @ ..] => self.principals(method, rest),
            ["oauth2PermissionGrants", rest @ ..] => self.grants(method, rest),
            ["me" | "users" | "groups" | "organization", ..] => self.people(method, route),
            ["directoryObjects", "getByIds"] if method == "POST" => self.objects_by_ids().map(Some),
            ["auditLogs", "signIns"] if method == "GET" => {
                self.need(Need::ReadSignIns)?;
                Ok(Some(Reply::List(
                    self.call.state().sign_ins.newest_first(),
                    &["appId", "userPrincipalName", "correlationId"],
                )))
            }
            _ => Ok(None),
        };
        let unknown = || {
            Failure::new(400, "BadRequest", format!("The practice Graph does not serve {method} /{}.", route.join("/")))
        };
        reply?.ok_or_else(unknown)
    }

    fn objects(&self) -> &Objects {
        self.call.directory.objects()
    }

    fn need(&self, need: Need) -> Result<()> {
        self.caller.need(need)
    }

    /// Makes a change whole, or not at all.
    fn write(&self, need: Need, change: impl FnOnce(&mut Objects) -> Result<Reply>) -> Result<Option<Reply>> {
        self.need(need)?;
        let state = self.call.state();
        let checked = |objects: &mut Objects| {
            let before = rules::way_in(objects, &state.samples);
            let reply = change(objects)?;
            if rules::way_in(objects, &state.samples) != before {
                return Err(bad_request(
                    "That would lock the workshop out of its own directory. Leave workshop-admin and Microsoft's own apps as they are.",
                ));
            }
            Ok(reply)
        };
        self.call.try_change(checked).map(Some)
    }

    /// The body, which may have no property that `T` lacks.
    fn body<T: DeserializeOwned>(&self) -> Result<T> {
        T::deserialize(&self.body).map_err(|error| bad_request(format!("The body cannot be used: {error}.")))
    }
}

/// An object by its ID, or by `(appId='…')`.
#[derive(Clone, Copy)]
enum Key {
    Id(Uuid),
    AppId(Uuid),
}

impl Key {
    fn parse(segment: &str) -> Result<Self> {
        match segment.strip_prefix("(appId='").and_then(|rest| rest.strip_suffix("')")) {
            Some(app_id) => object_id(app_id).map(Self::AppId),
            None => object_id(segment).map(Self::Id),
        }
    }

    /// The position of the object among pairs of object ID and client ID.
    fn find(self, mut ids: impl Iterator<Item = (Uuid, Uuid)>) -> Result<usize> {
        let (Self::Id(wanted) | Self::AppId(wanted)) = self;
        let position = ids.position(|(id, app_id)| wanted == if matches!(self, Self::Id(_)) { id } else { app_id });
        position.ok_or_else(|| failure::not_found(wanted))
    }
}

fn object_id(text: &str) -> Result<Uuid> {
    guid(text).ok_or_else(|| bad_request(format!("'{text}' is not an object identifier. Use a GUID.")))
}
