//! A run as the window and `--json` show it: explained, and with secrets masked.

use std::collections::{BTreeMap, BTreeSet};

use flows::slips::Warning;
use flows::{Actor, ExposeSecret, Field, Outcome, Place, Step};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Flow;
use super::record::{Purpose, Run};
use crate::content::table;
use crate::held::HeldTokens;
use crate::{ApiReply, Problem, TokenSummary};

table!(static MEANINGS: BTreeMap<Side, BTreeMap<String, String>> = "parameters.toml");

#[derive(Clone, Debug, Serialize, TS)]
pub struct RunView {
    pub id: u32,
    /// Grows with every change; keep the view with the highest.
    pub revision: u32,
    pub kind: RunKind,
    /// Null unless `kind` is `flow`.
    pub flow: Option<Flow>,
    pub status: RunStatus,
    pub waiting: Option<Waiting>,
    pub pause: Option<flows::Pause>,
    pub lanes: Vec<Lane>,
    pub steps: Vec<StepView>,
    pub warnings: Vec<Warning>,
    /// The tokens that this run got or used, in order.
    pub tokens: Vec<TokenSummary>,
    /// The access token that the run ended with.
    pub token: Option<u32>,
    pub reply: Option<ApiReply>,
    pub problem: Option<Problem>,
}

/// `setup` is a Graph sign-in, a provision or a teardown; `runs` does not list those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum RunKind {
    Flow,
    Call,
    Setup,
}

/// `done` means that the API answered, whatever its status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum RunStatus {
    Running,
    Waiting,
    Paused,
    Done,
    Failed,
    Cancelled,
}

#[derive(Clone, Debug, PartialEq, Serialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Waiting {
    Browser {
        url: String,
        redirect_uri: String,
        expires_at: i64,
        /// Why no browser could be opened.
        browser_problem: Option<String>,
    },
    Device {
        user_code: String,
        url: String,
        expires_at: i64,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Lane {
    pub actor: Actor,
    pub title: String,
}

/// One arrow. A step from an actor to itself sent nothing and has only a `note`.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct StepView {
    pub number: u32,
    pub from: Actor,
    pub to: Actor,
    pub label: String,
    pub note: String,
    pub outcome: Outcome,
    pub duration_ms: Option<u64>,
    pub request: Option<RequestView>,
    pub reply: Option<ReplyView>,
    /// Why no reply came.
    pub failure: Option<String>,
    pub copyable: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct RequestView {
    pub method: String,
    /// Without the query, which is in `fields`.
    pub url: String,
    pub fields: Vec<FieldView>,
    pub body: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct ReplyView {
    pub status: u16,
    pub status_text: String,
    pub fields: Vec<FieldView>,
    /// A body that is not a JSON object.
    pub body: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct FieldView {
    pub place: Place,
    pub name: String,
    /// Masked when `secret`.
    pub value: String,
    pub secret: bool,
    pub meaning: String,
    /// The held token that this value is.
    pub token: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Request,
    Reply,
}

impl Waiting {
    /// The link for the user to open.
    pub fn url(&self) -> &str {
        let (Self::Browser { url, .. } | Self::Device { url, .. }) = self;
        url
    }
}

impl Lane {
    /// The lanes that `flow` usually has, and any others that the steps touch.
    pub(crate) fn all(flow: Option<Flow>, steps: &[Step]) -> Vec<Self> {
        let usual: &[Actor] = match flow {
            None => &[Actor::App, Actor::Api],
            Some(Flow::ManagedIdentity) => &[Actor::App, Actor::Host, Actor::Api],
            Some(Flow::ClientCredentials | Flow::DeviceCode | Flow::Federated) => {
                &[Actor::App, Actor::Entra, Actor::Api]
            }
            Some(Flow::User) => &[Actor::Browser, Actor::App, Actor::Entra, Actor::Api],
            Some(Flow::Obo) => &[Actor::Browser, Actor::App, Actor::Entra, Actor::Api, Actor::Downstream],
        };
        let recorded = steps.iter().flat_map(|step| [step.hop.from, step.hop.to]);
        let called_azure = steps.iter().any(|step| step.hop.to == Actor::Azure);
        let usual =
            usual.iter().copied().filter(|actor| !called_azure || !matches!(actor, Actor::Api | Actor::Downstream));
        let actors: BTreeSet<Actor> = usual.chain(recorded).collect();
        let title = |actor| match actor {
            Actor::Browser => "Browser",
            Actor::App => "This app",
            Actor::Host => "Identity endpoint",
            Actor::Entra => "Entra ID",
            Actor::Graph => "Microsoft Graph",
            Actor::Api if flow == Some(Flow::Obo) => "Middle-tier API",
            Actor::Api => "API",
            Actor::Downstream => "Downstream API",
            Actor::Azure => "Azure",
            Actor::Ci => "CI service",
            Actor::Repository => "Repository",
        };
        actors.into_iter().map(|actor| Self { actor, title: title(actor).to_owned() }).collect()
    }
}

impl Run {
    pub(super) fn view(&self, held: &HeldTokens) -> RunView {
        let (revision, state) = self.snapshot();
        let steps = self.trace.steps();
        let pause = self.trace.pause();
        let status = match &state.result {
            None if pause.is_some() => RunStatus::Paused,
            None if state.waiting.is_some() => RunStatus::Waiting,
            None => RunStatus::Running,
            Some(Ok(())) => RunStatus::Done,
            Some(Err(problem)) if problem.code == "cancelled" => RunStatus::Cancelled,
            Some(Err(_)) => RunStatus::Failed,
        };
        let (kind, flow) = match self.purpose {
            Purpose::Flow(flow) => (RunKind::Flow, Some(flow)),
            Purpose::Call => (RunKind::Call, None),
            Purpose::Setup => (RunKind::Setup, None),
        };
        RunView {
            id: self.id,
            revision,
            kind,
            flow,
            status,
            waiting: state.waiting.filter(|_| pause.is_none()),
            pause,
            lanes: Lane::all(flow, &steps),
            steps: steps.into_iter().map(|step| StepView::new(step, held)).collect(),
            warnings: state.warnings,
            tokens: state.tokens,
            token: state.token,
            reply: state.reply,
            problem: state.result.and_then(Result::err),
        }
    }
}

impl StepView {
    /// Cuts its ties to this process's runs and tokens.
    pub(crate) fn detach(&mut self) {
        self.copyable = false;
        let fields = self
            .request
            .iter_mut()
            .flat_map(|request| &mut request.fields)
            .chain(self.reply.iter_mut().flat_map(|reply| &mut reply.fields));
        fields.for_each(|field| field.token = None);
    }

    pub(crate) fn new(step: Step, held: &HeldTokens) -> Self {
        let explain = |side, fields: Vec<Field>| fields.iter().map(|field| FieldView::new(side, field, held)).collect();
        Self {
            number: step.number,
            from: step.hop.from,
            to: step.hop.to,
            label: step.hop.label,
            note: step.hop.note,
            outcome: step.outcome,
            duration_ms: step.duration.and_then(|duration| duration.as_millis().try_into().ok()),
            copyable: step.request.is_some() && step.hop.from != Actor::Browser,
            request: step.request.map(|request| RequestView {
                method: request.method.clone(),
                url: request.address().to_owned(),
                fields: explain(Side::Request, request.fields()),
                body: request.masked_text(),
            }),
            reply: step.response.map(|response| ReplyView {
                status: response.status,
                status_text: response.status_text().to_owned(),
                fields: explain(Side::Reply, response.fields()),
                body: response.other_body(),
            }),
            failure: step.failure,
        }
    }
}

impl FieldView {
    fn new(side: Side, field: &Field, held: &HeldTokens) -> Self {
        let name = field.name.to_ascii_lowercase();
        let meaning = |key: &str| MEANINGS.get(&side)?.get(key).cloned();
        let value = field.split_scheme().1;
        let token = field.secret.then(|| held.find(|held| held.secret.expose_secret() == value)).flatten();
        Self {
            place: field.place,
            name: field.name.clone(),
            value: field.masked().to_owned(),
            secret: field.secret,
            meaning: meaning(&format!("{name}={}", field.masked())).or_else(|| meaning(&name)).unwrap_or_default(),
            token: token.map(|held| held.summary.id),
        }
    }
}
