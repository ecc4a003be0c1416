//! A run: one flow or one API call, with its trace.

mod acquire;
mod call;
mod record;
mod request;
mod view;
mod visitor;
mod workload;

use std::sync::Arc;

use flows::command::{self, Shell};
use flows::slips::{self, Warning};

pub(crate) use acquire::Want;
pub use call::CallRequest;
use record::Run;
pub(crate) use record::{Purpose, Runs};
pub(crate) use request::source_of;
pub use request::{Flow, Mode, RunOptions, RunRequest, Then};
pub(crate) use view::Lane;
pub use view::{RunKind, RunStatus, RunView, Side, StepView, Waiting};

use crate::held::Source;

use crate::target::Target;
use crate::{CredentialKind, Event, Fact, Problem, Result, Workshop};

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
        self.run_flow_on(self.target().await?, request, options).await
    }

    pub(crate) async fn run_flow_on(
        &self,
        target: Target,
        request: RunRequest,
        options: RunOptions,
    ) -> Result<RunView> {
        let call = match &options.then {
            Then::Call(call) => Some(call.prepare(&target, true)?),
            _ => None,
        };
        let run = self.runs.start(&target.profile.id, Purpose::Flow(request.flow));
        if request.step_through == Some(true) {
            run.trace.step_through();
        }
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

    /// Sends the request that a run waits at, with `changes` to its parameters.
    pub async fn resume_run(&self, run: u32, step: u32, changes: Vec<Fact>, to_the_end: bool) -> Result<()> {
        Ok(self.runs.get(run)?.trace.resume(
            step,
            changes.iter().map(|change| (&*change.name, &*change.value)),
            to_the_end,
        )?)
    }

    /// Ends a browser wait with the address that the browser was sent to. A rejection leaves the wait going.
    pub async fn paste_redirect(&self, run: u32, url: String) -> Result<()> {
        let callback = self.runs.get(run)?.callback();
        let over = || Problem::invalid("This run is not waiting for the browser.", "Start a new sign-in.");
        Ok(callback.ok_or_else(over)?.paste(&url)?)
    }

    /// The real value of a masked field, for when the user asks to see it.
    pub async fn reveal_field(&self, run: u32, step: u32, side: Side, index: usize) -> Result<String> {
        self.may_reveal()?;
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
        if reveal {
            self.may_reveal()?;
        }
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
            // An identity endpoint takes a resource, with or without `/.default`.
            Flow::ManagedIdentity => Vec::new(),
            Flow::ClientCredentials | Flow::Federated => slips::in_app_scopes(&source.scopes),
            _ => slips::in_user_scopes(&source.scopes),
        };
        if let Some(slot) = source.flow.slot().filter(|_| source.credential == CredentialKind::Secret) {
            let secret = self.client_secret(target, slot, &source.client_id).await;
            warnings.extend(secret.ok().as_ref().and_then(slips::in_secret));
        }
        warnings
    }
}
