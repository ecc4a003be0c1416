//! A run: one flow or one API call, with its trace.

mod acquire;
mod call;
mod record;
mod view;
mod visitor;

use std::sync::Arc;

use flows::command::{self, Shell};
use flows::slips::{self, Warning};
use flows::{SecretString, scopes};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub(crate) use acquire::Want;
pub use call::CallRequest;
use record::Run;
pub(crate) use record::{Purpose, Runs};
pub(crate) use view::Lane;
pub use view::{RunKind, RunStatus, RunView, Side, StepView, Waiting};

use crate::held::Source;
use crate::sign_in::Seat;
use crate::target::Target;
use crate::{Event, Problem, Result, Slot, Workshop};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Flow {
    User,
    ClientCredentials,
    Obo,
    DeviceCode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    /// As an app would: from the cache, or by a refresh, where it can.
    Cached,
    /// The whole flow.
    Fresh,
    /// Redeem the refresh token now.
    Refresh,
    SwitchAccount,
}

#[derive(Clone, Debug, Deserialize, TS)]
pub struct RunRequest {
    pub flow: Flow,
    pub mode: Mode,
    /// For client credentials: run as this app, given by ID or name, and not as the profile's daemon.
    pub client_id: Option<String>,
    /// Instead of the profile's. For on-behalf-of, the downstream scope.
    pub scope: Option<String>,
}

/// What the window does not offer.
#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    /// For on-behalf-of: exchange this token instead of signing in.
    pub assertion: Option<SecretString>,
    pub login_hint: Option<String>,
    /// Fail with the code `sign_in_needed` where a browser would open.
    pub no_prompt: bool,
    /// On the practice tenant: sign in as this user without a browser.
    pub sample_user: Option<String>,
    pub then: Then,
}

/// What a run does once it has its token.
#[derive(Clone, Debug, Default)]
pub enum Then {
    /// Calls the profile's API, or for on-behalf-of the downstream one.
    #[default]
    CallProfileApi,
    Call(CallRequest),
    Stop,
}

impl RunRequest {
    pub fn new(flow: Flow, mode: Mode) -> Self {
        Self { flow, mode, client_id: None, scope: None }
    }
}

impl Flow {
    /// Whether the flow itself signs a user in.
    pub(crate) fn signs_in(self) -> bool {
        matches!(self, Self::User | Self::DeviceCode)
    }

    /// The profile field that holds the scopes which this flow asks for.
    pub(crate) fn scope_key(self) -> &'static str {
        match self {
            Self::User | Self::DeviceCode => "scope",
            Self::ClientCredentials => "app_scope",
            Self::Obo => "downstream_scope",
        }
    }

    /// The secret that this flow needs.
    pub fn slot(self) -> Option<Slot> {
        match self {
            Self::User | Self::DeviceCode => None,
            Self::ClientCredentials => Some(Slot::Daemon),
            Self::Obo => Some(Slot::Api),
        }
    }
}

/// A run under way, with all that it works on.
pub(crate) struct Job<'a> {
    pub workshop: &'a Workshop,
    pub target: &'a Target,
    pub run: &'a Arc<Run>,
    pub options: &'a RunOptions,
}

impl Workshop {
    /// The usual slips in a request, before anything is sent.
    pub async fn check_request(&self, request: RunRequest) -> Result<Vec<Warning>> {
        let target = self.target().await?;
        // What is missing from the profile is reported by the run.
        let Ok(source) = source_of(&target, &request) else { return Ok(Vec::new()) };
        Ok(self.slips(&target, &source).await)
    }

    /// Runs a flow and calls its API. Progress arrives as events; a failed run is a result.
    pub async fn run_flow(&self, request: RunRequest) -> Result<RunView> {
        self.run_flow_with(request, RunOptions::default()).await
    }

    pub async fn run_flow_with(&self, request: RunRequest, options: RunOptions) -> Result<RunView> {
        let target = self.target().await?;
        let call = match &options.then {
            Then::Call(call) => Some(call.prepare(&target, true)?),
            _ => None,
        };
        let run = self.runs.start(&target.profile.id, Purpose::Flow(request.flow));
        let job = Job { workshop: self, target: &target, run: &run, options: &options };
        let work = async {
            let source = source_of(&target, &request)?;
            run.warn(self.slips(&target, &source).await);
            let held = job.token(&source, request.mode.into()).await?;
            let held = job.as_bearer(held);
            match (&call, &options.then) {
                (Some(request), _) => job.call(job.hop_for(source.flow), request, Some(held)).await.map(drop),
                (None, Then::Stop) => Ok(()),
                (None, _) => job.call_profile_api(&source, held).await.map(drop),
            }
        };
        Ok(self.drive(&run, work).await)
    }

    /// The active profile's recent flows and calls, newest first.
    pub async fn runs(&self) -> Result<Vec<RunView>> {
        Ok(self.runs.of(&self.active_profile()?.id).iter().map(|run| run.view(&self.held)).collect())
    }

    pub async fn cancel_run(&self, run: u32) -> Result<()> {
        self.runs.get(run)?.cancel("The run was cancelled.");
        Ok(())
    }

    /// Ends a browser wait with the address that the browser was sent to. A rejection leaves the wait going.
    pub async fn paste_redirect(&self, run: u32, url: String) -> Result<()> {
        let callback = self.runs.get(run)?.callback();
        let over = || Problem::invalid("This run is not waiting for the browser.", "Start a new sign-in.");
        Ok(callback.ok_or_else(over)?.paste(&url)?)
    }

    /// The real value of a masked field, for when the user asks to see it.
    pub async fn reveal_field(&self, run: u32, step: u32, side: Side, index: usize) -> Result<String> {
        let step = self.runs.get(run)?.step(step)?;
        let fields = match side {
            Side::Request => step.request.map(|request| request.fields()),
            Side::Reply => step.response.map(|response| response.fields()),
        };
        let field = fields.and_then(|fields| fields.into_iter().nth(index)).ok_or_else(record::gone)?;
        Ok(field.expose_secret().to_owned())
    }

    /// A step's request as a command. Without `reveal`, secrets appear as environment variables.
    pub async fn copy_step(&self, run: u32, step: u32, shell: Shell, reveal: bool) -> Result<String> {
        let request = self.runs.get(run)?.step(step)?.request.ok_or_else(record::gone)?;
        Ok(command::render(&request, shell, reveal))
    }

    pub(crate) fn run_view(&self, run: u32) -> Result<RunView> {
        Ok(self.runs.get(run)?.view(&self.held))
    }

    /// Does `work` until it ends or the run is cancelled, and reports each change on the way.
    pub(crate) async fn drive(&self, run: &Run, work: impl Future<Output = Result<()>>) -> RunView {
        let report = || {
            let view = run.view(&self.held);
            self.emit(Event::Run { run: Box::new(view.clone()) });
            view
        };
        let mut changes = run.changes();
        let mut work = Box::pin(work);
        report();
        let result = loop {
            tokio::select! {
                biased;
                problem = run.cancelled() => break Err(problem),
                Ok(()) = changes.changed() => drop(report()),
                result = &mut work => break result,
            }
        };
        drop(work);
        run.end(result);
        let view = report();
        self.emit(Event::Changed);
        view
    }

    async fn slips(&self, target: &Target, source: &Source) -> Vec<Warning> {
        let mut warnings = match source.flow {
            Flow::ClientCredentials => slips::in_app_scopes(&source.scopes),
            _ => slips::in_user_scopes(&source.scopes),
        };
        if let Some(slot) = source.flow.slot() {
            let secret = self.client_secret(target, slot, &source.client_id).await;
            warnings.extend(secret.ok().as_ref().and_then(slips::in_secret));
        }
        warnings
    }
}

/// Fills a request from the profile.
pub(crate) fn source_of(target: &Target, request: &RunRequest) -> Result<Source> {
    let RunRequest { flow, client_id, scope, .. } = request;
    let given =
        |text: &Option<String>| text.as_deref().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned);
    let client_id = match given(client_id) {
        Some(client) if *flow == Flow::ClientCredentials => client_by_name(target, client)?,
        Some(_) => {
            let fix = "Change the client ID in the profile instead.";
            return Err(Problem::invalid("Only client credentials can run as another app.", fix));
        }
        None => target.profile.required(flow.slot().map_or("client_id", Slot::client_key))?,
    };
    let scope = match given(scope) {
        Some(scope) => scope,
        None if *flow != Flow::Obo && target.profile.field(flow.scope_key()).is_empty() => {
            target.profile.required("api_client_id")?
        }
        None => target.profile.required(flow.scope_key())?,
    };
    Ok(Source { flow: *flow, seat: Seat::User, client_id, scopes: scopes::parse(&scope), claims: None })
}

fn client_by_name(target: &Target, client: String) -> Result<String> {
    let named = target.names.iter().find(|(id, name)| **name == client || **id == client);
    match named {
        Some((id, _)) => Ok(id.clone()),
        None if flows::is_guid(&client) => Ok(client.to_ascii_lowercase()),
        None => {
            let names: Vec<&str> = target.identities.iter().map(|identity| identity.name.as_str()).collect();
            let fix = format!("Give a client ID, or one of: {}.", names.join(", "));
            Err(Problem::invalid(format!("The profile knows no app named “{client}”."), fix))
        }
    }
}
