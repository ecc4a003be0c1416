//! How the app gets into Microsoft Graph: as `workshop-admin` on the practice tenant, and on a real
//! one through the Azure CLI's sign-in or a sign-in of its own.

use std::sync::Arc;
use std::time::Duration;

use flows::{Actor, Credential, Graph, Limits};
use serde::Serialize;
use ts_rs::TS;

use super::evidence::{APPLICATION_READ, DIRECTORY_READ};
use crate::held::{Held, Source};
use crate::profile::GRAPH_BY_AZURE_CLI;
use crate::run::{Job, Purpose, Want};
use crate::sign_in::Seat;
use crate::target::Target;
use crate::{Event, Flow, Problem, Result, RunOptions, RunView, Workshop};

#[derive(Clone, Debug, Serialize, TS)]
pub struct GraphAccess {
    pub method: GraphMethod,
    /// Who Graph is read as; null while it cannot be read.
    pub connected_as: Option<String>,
    /// Why it cannot be read, and what to do.
    pub problem: Option<Problem>,
}

/// The profile fields `graph_sign_in` and `graph_client_id` choose between the last two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum GraphMethod {
    Practice,
    AzureCli,
    Browser,
}

impl GraphMethod {
    fn of(target: &Target) -> Self {
        match target.admin {
            Some(_) => Self::Practice,
            None if target.profile.graph_sign_in == GRAPH_BY_AZURE_CLI => Self::AzureCli,
            None => Self::Browser,
        }
    }
}

impl Workshop {
    /// Signs in to Graph, for reading only. Progress arrives as events.
    pub async fn graph_sign_in(&self) -> Result<RunView> {
        let target = self.target().await?;
        let run = self.runs.start(&target.profile.id, Purpose::Setup);
        let job = Job { workshop: self, target: &target, run: &run, options: &RunOptions::default() };
        Ok(self
            .drive(&run, async { job.graph(&[APPLICATION_READ, DIRECTORY_READ], Want::OtherAccount).await.map(drop) })
            .await)
    }

    pub async fn graph_sign_out(&self) -> Result<()> {
        let target = self.target().await?;
        self.forget_graph_tokens(&target);
        self.forget_sign_in(&target, Seat::Graph).await?;
        self.emit(Event::Changed);
        Ok(())
    }

    /// A way to read Graph that never prompts. Its token has whatever was consented to earlier.
    pub(crate) async fn graph_for_reading(&self, target: &Target) -> Result<Graph> {
        let (run, options) = (self.runs.unlisted(), RunOptions { no_prompt: true, ..RunOptions::default() });
        Job { workshop: self, target, run: &run, options: &options }.graph(&[APPLICATION_READ], Want::Usable).await
    }

    /// After a 401, so that the next look starts with a new token.
    pub(crate) fn drop_refused_graph_token(&self, target: &Target, graph: &Graph) {
        if graph.trace.steps().iter().any(|step| step.response.as_ref().is_some_and(|reply| reply.status == 401)) {
            self.forget_graph_tokens(target);
        }
    }

    pub(super) async fn graph_access(&self, target: &Target, graph: &Result<Graph>) -> GraphAccess {
        let connected_as = graph.as_ref().ok().map(|graph| {
            self.drop_refused_graph_token(target, graph);
            let token = token::decode(flows::ExposeSecret::expose_secret(&graph.token)).ok();
            let name = token.and_then(|token| {
                ["upn", "unique_name", "appid"].iter().find_map(|c| token.text(c)).map(str::to_owned)
            });
            target.name_of(name.as_deref().unwrap_or("the signed-in account")).to_owned()
        });
        GraphAccess { method: GraphMethod::of(target), connected_as, problem: graph.as_ref().err().cloned() }
    }

    /// `workshop-admin`'s token for the practice API at `url`.
    pub(crate) async fn admin_token(&self, target: &Target, url: &str) -> Result<flows::SecretString> {
        let job = Job { workshop: self, target, run: &self.runs.unlisted(), options: &RunOptions::default() };
        Ok(job.token_with_fixed_rights(url, Want::Usable).await?.secret.clone())
    }

    pub(crate) fn forget_graph_tokens(&self, target: &Target) {
        self.held.forget(|held| held.belongs_to(target) && held.seat == Seat::Graph);
    }
}

impl Job<'_> {
    /// Only a sign-in of our own can ask for `permissions`; the others have what they have.
    pub(super) async fn graph(&self, permissions: &[&str], want: Want) -> Result<Graph> {
        let (profile, method) = (&self.target.profile, GraphMethod::of(self.target));
        let url = profile.required("graph_url")?;
        let held = match method {
            GraphMethod::Browser => {
                let client_id = profile
                    .required("graph_client_id")
                    .map_err(|problem| Problem { fix: FIRST_SIGN_IN.to_owned(), ..problem })?;
                // A scope without a prefix means Graph in every cloud.
                let scopes = permissions.iter().map(|&name| name.to_owned()).collect();
                self.token(&Source { seat: Seat::Graph, ..Source::new(Flow::User, client_id, scopes) }, want).await?
            }
            _ => self.token_with_fixed_rights(&url, want).await?,
        };
        // Graph asks for long pauses, and giving up half-way through a set-up is worse than waiting.
        let limits = Limits { retries: 6, longest_wait: Duration::from_secs(120), ..Limits::default() };
        Ok(Graph {
            http: self.target.http.clone().with_limits(limits),
            url,
            token: held.secret.clone(),
            trace: self.run.trace.clone(),
        })
    }

    async fn token_with_fixed_rights(&self, url: &str, want: Want) -> Result<Arc<Held>> {
        let client_id = self.target.admin.clone().unwrap_or_else(|| GRAPH_BY_AZURE_CLI.to_owned());
        let source = Source {
            seat: Seat::Graph,
            ..Source::new(Flow::ClientCredentials, client_id, vec![format!("{url}/.default")])
        };
        let cached = self.workshop.held.cached(self.target, &source, None);
        if let Some(held) = cached.filter(|held| want == Want::Usable && !self.expires_soon(held)) {
            return Ok(held);
        }
        let tokens = match self.target.sample_secret(&source.client_id) {
            Some(secret) => {
                let client = self.target.client(
                    &source.client_id,
                    Credential::Secret(secret.clone()),
                    Actor::App,
                    &self.run.trace,
                );
                client.client_credentials(&source.scopes).await?
            }
            None => flows::azure_cli::token(url, Some(&self.target.profile.tenant), &self.run.trace).await?,
        };
        Ok(self.hold(&source, None, &tokens))
    }
}

const FIRST_SIGN_IN: &str = "If you have the Azure CLI, run `az login` and set the profile's Graph sign-in to Azure CLI; that needs no \
    registration. Otherwise register one app in the admin center, with the redirect URI http://localhost on the mobile and \
    desktop platform, and put its client ID in the profile as the Graph client ID. An administrator consents at the first sign-in.";
