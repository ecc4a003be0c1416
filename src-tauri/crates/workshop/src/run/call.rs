//! Calls an API with a held token, renewing the token before its expiry and once after a 401.

use std::sync::Arc;

use flows::{Actor, Hop, Outcome, Request, Response};
use serde::Deserialize;
use ts_rs::TS;

use super::acquire::Want;
use super::{Flow, Job, RunOptions, RunView};
use crate::azure::STORAGE_VERSION;
use crate::held::{Held, Purpose, Source};
use crate::target::Target;
use crate::{ApiReply, AzureResource, Problem, Result, Workshop};

const METHODS: [&str; 7] = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];
const LARGEST_BODY: usize = 1 << 20;

#[derive(Clone, Debug, Deserialize, TS)]
pub struct CallRequest {
    pub method: String,
    pub url: String,
    pub body: String,
    /// A held token's ID.
    pub token: Option<u32>,
    /// The origin outside the profile that the user agreed to send the token to.
    pub confirmed_origin: Option<String>,
}

impl CallRequest {
    pub fn get(url: &str) -> Self {
        Self { method: "GET".into(), url: url.into(), body: String::new(), token: None, confirmed_origin: None }
    }

    pub(super) fn prepare(&self, target: &Target, with_token: bool) -> Result<Request> {
        let method = self.method.trim().to_ascii_uppercase();
        if !METHODS.contains(&&*method) {
            let fix = format!("Use one of {}.", METHODS.join(", "));
            return Err(Problem::invalid(format!("“{}” is not an HTTP method.", self.method), fix).about("method"));
        }
        if self.body.len() > LARGEST_BODY {
            return Err(Problem::invalid("The body is larger than 1 MB.", "Send a smaller one.").about("body"));
        }
        let url = flows::secure_url(self.url.trim(), "address").map_err(|error| Problem::from(error).about("url"))?;
        let origin = url.origin().ascii_serialization();
        if with_token && !target.knows(&url) && self.confirmed_origin.as_ref() != Some(&origin) {
            return Err(Problem::new(
                "foreign_host",
                format!("{origin} is not in the profile “{}”.", target.profile.name),
                "Whoever receives the token can use it until it expires. Send it only if you trust that server.",
            )
            .about(&origin));
        }
        let request = match AzureResource::at(target, &url) {
            Some(AzureResource::Blob) => Request::new(&method, url).header("x-ms-version", STORAGE_VERSION),
            _ => Request::for_json(&method, url),
        };
        Ok(if self.body.is_empty() { request } else { request.text(&self.body) })
    }
}

impl Workshop {
    /// Rejects with the code `foreign_host` until `confirmed_origin` repeats the problem's `subject`.
    pub async fn call_api(&self, request: CallRequest) -> Result<RunView> {
        let target = self.target().await?;
        let held = request.token.map(|id| self.held.get(id)).transpose()?;
        if held.as_ref().is_some_and(|held| !held.belongs_to(&target)) {
            let fix = "Choose one of this profile's tokens, or run a flow to get one.";
            return Err(Problem::invalid("That token is from another profile or tenant.", fix));
        }
        let request = request.prepare(&target, held.is_some())?;
        let run = self.runs.start(&target.profile.id, super::Purpose::Call);
        let job = Job { workshop: self, target: &target, run: &run, options: &RunOptions::default() };
        let work = async {
            let held = match held {
                Some(held) => Some(job.kept_fresh(held).await?),
                None => None,
            };
            job.call((Actor::App, Actor::Api), &request, held).await.map(drop)
        };
        Ok(self.drive(&run, work).await)
    }
}

impl Job<'_> {
    /// Who calls whom with a token from `flow`.
    pub(super) fn hop_for(&self, flow: Flow) -> (Actor, Actor) {
        if flow == Flow::Obo { (Actor::Api, Actor::Downstream) } else { (Actor::App, Actor::Api) }
    }

    /// Calls the API that the profile has for `source`. Returns the token that was sent last.
    pub(crate) async fn call_profile_api(&self, source: &Source, held: Arc<Held>) -> Result<Arc<Held>> {
        let profile = &self.target.in_tenant(source.tenant.as_deref())?.profile;
        let url = match source.flow {
            Flow::Obo
                if profile.is_for_graph(&source.scopes.join(" "))
                    && !profile.is_for_graph(&profile.downstream_scope) =>
            {
                format!("{}/v1.0/me", profile.required("graph_url")?)
            }
            Flow::Obo => profile.required("downstream_url")?,
            _ if profile.api_url.is_empty() => {
                let note = "The profile has neither an API client ID nor an API address.";
                self.run.trace.note(Actor::App, Outcome::Ok, "No API to call", note);
                return Ok(held);
            }
            _ => profile.api_url.clone(),
        };
        let request = CallRequest::get(&url).prepare(self.target, true)?;
        Ok(self.call(self.hop_for(source.flow), &request, Some(held.clone())).await?.unwrap_or(held))
    }

    /// Returns the token that was sent last.
    pub(super) async fn call(
        &self,
        actors: (Actor, Actor),
        request: &Request,
        held: Option<Arc<Held>>,
    ) -> Result<Option<Arc<Held>>> {
        let response = self.send(actors, request, held.as_deref()).await?;
        let source = match &held {
            Some(held) if response.status == 401 => self.renewable(held).await,
            _ => None,
        };
        let Some(source) = source else { return Ok(held) };
        let renewed = match self.stepping_up(&source, response.claims_challenge()) {
            Some(source) => self.token(&source, Want::WholeFlow).await?,
            None => {
                let note =
                    "The token may have expired or been revoked early. A second 401 is final: more tries would loop.";
                self.run.trace.note(actors.0, Outcome::Ok, "401: renew the token, once", note);
                self.token(&source, Want::Renewed("Reactive refresh: the API answered 401.")).await?
            }
        };
        self.send(actors, request, Some(&renewed)).await?;
        Ok(Some(renewed))
    }

    async fn send(&self, (from, to): (Actor, Actor), request: &Request, held: Option<&Held>) -> Result<Response> {
        let (request, with) = match held {
            Some(held) => (request.clone().bearer(&held.secret), format!("with {}", held.summary.label)),
            None => (request.clone(), "without a token".to_owned()),
        };
        let (to, note) = match AzureResource::at(self.target, &request.url) {
            Some(_) => (
                Actor::Azure,
                "Azure checks the token's audience and tenant. Then it looks up the caller's Azure roles, which no token carries.",
            ),
            None => (to, "The API checks the token by itself: signature, issuer, audience, lifetime, then permission."),
        };
        let hop = Hop::new(from, to, format!("{} {} {with}", request.method, request.url.path()), note);
        let response = self.target.http.send(hop, &request, &self.run.trace).await?;
        let checks = match held {
            Some(held) if !response.is_success() => Some(held.checks(self.target).await),
            Some(_) => Some(Vec::new()),
            None => None,
        };
        self.run.change(|state| state.reply = Some(ApiReply::new(&response, checks.as_deref())));
        Ok(response)
    }

    /// `held`, or its successor if it is about to expire.
    async fn kept_fresh(&self, held: Arc<Held>) -> Result<Arc<Held>> {
        self.using(&held);
        match self.renewable(&held).await {
            Some(source) if self.expires_soon(&held) => self.token(&source, Want::Usable).await,
            _ => Ok(held),
        }
    }

    /// How to replace `held`, unless that would swap its user for the one who is signed in now.
    async fn renewable(&self, held: &Held) -> Option<Source> {
        let Purpose::Access(source) = &held.purpose else { return None };
        let signed_in = match held.account {
            Some(_) => self.workshop.saved_sign_in(self.target, held.seat).await.map(|saved| saved.account.id),
            None => None,
        };
        (!source.one_off && (signed_in.is_none() || signed_in == held.account)).then(|| source.clone())
    }
}
