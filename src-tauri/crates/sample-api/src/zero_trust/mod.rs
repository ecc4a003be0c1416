//! The zero-trust lab's two services: a code repository, and a CI service that reads from it.
//!
//! Each is served once for every [`Model`], under that model's path, and once at the root, where the
//! repository takes the app role or a user's token and the CI service acts on behalf of the user.

mod ci;
mod repository;

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::DefaultBodyLimit;
use axum::http::StatusCode;
use flows::{Issuer, SecretString};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use support::Clock;

use crate::denial::Denial;
use crate::guard::Guard;

/// The repository's app role.
pub const READ_ALL_CODE: &str = "Repository.Code.Read.All";
/// The repository's scope for the CI service.
pub const READ_USERS_CODE: &str = "UserImpersonation.Repository.Code.Read.All";
/// The repository's scope for its own client.
pub const READ_WRITE: &str = "UserImpersonation.ReadWrite.All";
/// The CI service's scope.
pub const RUN_JOBS: &str = "access_as_user";
/// An address that the perimeter trusts.
pub const INSIDE: &str = "10.0.0.5";
/// The repository that is there from the start, and is not the learner's.
pub const BOBS_REPOSITORY: &str = "bob-payroll";

const LARGEST_BODY: usize = 64 * 1024;

/// How the repository decides whether to serve the CI service.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
pub enum Model {
    Perimeter,
    AppRole,
    OnBehalfOf,
    FineGrained,
}

impl Model {
    pub const ALL: [Self; 4] = [Self::Perimeter, Self::AppRole, Self::OnBehalfOf, Self::FineGrained];

    /// What goes before `/repository/` and `/job/`.
    pub fn path(self) -> &'static str {
        match self {
            Self::Perimeter => "/perimeter",
            Self::AppRole => "/app-role",
            Self::OnBehalfOf => "/on-behalf-of",
            Self::FineGrained => "/fine-grained",
        }
    }
}

/// A service answers 503 while it has no client ID.
#[derive(Clone, Default)]
pub struct Registrations {
    pub repository: Option<String>,
    pub ci: Option<String>,
    pub ci_secret: Option<SecretString>,
}

#[derive(Clone)]
pub struct Services {
    pub issuer: Arc<Issuer>,
    pub clock: Clock,
    /// Asked at each request, so that a change counts at once.
    pub registrations: Arc<dyn Fn() -> Registrations + Send + Sync>,
    /// The perimeter model lets anyone in, so it is for the practice tenant alone.
    pub with_perimeter: bool,
}

impl Services {
    /// `bob` is the object ID that owns [`BOBS_REPOSITORY`].
    pub fn repository(&self, bob: &str) -> Router {
        let store = repository::Store::starting_with(bob);
        self.under_each_model(Model::AppRole, |model, _| repository::router(self.clone(), model, store.clone()))
    }

    pub fn ci(&self, repository_url: &str) -> Router {
        let jobs = ci::Jobs::default();
        self.under_each_model(Model::OnBehalfOf, |model, path| {
            ci::router(self.clone(), model, format!("{repository_url}{path}"), jobs.clone())
        })
    }

    fn under_each_model(&self, at_root: Model, router: impl Fn(Model, &str) -> Router) -> Router {
        let models = Model::ALL.into_iter().filter(|model| self.with_perimeter || *model != Model::Perimeter);
        let no_route = async || {
            Denial::request(
                StatusCode::NOT_FOUND,
                "no_such_route",
                "This service has no such path.",
                "The repository's paths start with /repository/, and the CI service's with /job/.",
            )
        };
        models
            .fold(router(at_root, ""), |all, model| all.nest(model.path(), router(model, model.path())))
            .fallback(no_route)
            .layer(DefaultBodyLimit::max(LARGEST_BODY))
    }

    fn guard(&self) -> Guard {
        Guard { issuer: self.issuer.clone(), clock: self.clock.clone() }
    }
}

type Answer = Result<(StatusCode, axum::Json<Value>), Box<Denial>>;

fn answer(status: StatusCode, body: impl Serialize) -> Answer {
    Ok((status, axum::Json(serde_json::json!(body))))
}

/// `fields` says what the body should hold.
fn parse<T: serde::de::DeserializeOwned>(body: &Bytes, fields: &str) -> Result<T, Box<Denial>> {
    serde_json::from_slice(body).map_err(|error| {
        Denial::request(
            StatusCode::BAD_REQUEST,
            "bad_body",
            &format!("The body cannot be used: {error}."),
            &format!("Send a JSON object with {fields}."),
        )
    })
}

fn check_name(name: &str) -> Result<(), Box<Denial>> {
    let is_name = name.len() <= 100
        && name.starts_with(|c: char| c.is_ascii_alphanumeric())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    let fix = "Use up to 100 letters, digits, dots, - or _, and start with a letter or digit.";
    is_name
        .then_some(())
        .ok_or_else(|| Denial::request(StatusCode::BAD_REQUEST, "bad_name", "That is not a repository's name.", fix))
}
