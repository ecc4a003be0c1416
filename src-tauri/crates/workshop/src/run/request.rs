//! What a run is asked to do, and how the profile fills in the rest.

use std::path::PathBuf;
use std::sync::Arc;

use flows::{Certificate, SecretString, scopes};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::CallRequest;
use crate::held::Source;
use crate::target::Target;
use crate::{CredentialKind, Problem, Result, Slot};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Flow {
    /// Sign a user in, in the browser (authorization code with PKCE)
    User,
    /// An app-only token, with the daemon's secret or certificate
    ClientCredentials,
    /// Exchange the user's token for one to the downstream API
    Obo,
    /// Sign a user in by typing a code on any device
    DeviceCode,
    /// An app-only token from the identity endpoint of an Azure resource
    ManagedIdentity,
    /// An app-only token for another issuer's token, such as a pod's
    Federated,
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

/// What is left out comes from the profile.
#[derive(Clone, Debug, Deserialize, TS)]
#[ts(optional_fields)]
pub struct RunRequest {
    pub flow: Flow,
    pub mode: Mode,
    /// For a flow without a user: the app or identity to run as, by ID or name.
    pub client_id: Option<String>,
    /// For on-behalf-of, the downstream scope.
    pub scope: Option<String>,
    pub credential: Option<CredentialKind>,
    /// For the federated flow: the tenant to ask.
    pub tenant: Option<String>,
    /// Wait before each request, for `resume_run`.
    pub step_through: Option<bool>,
}

/// What the window does not offer.
#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    /// For on-behalf-of: exchange this token instead of signing in.
    pub assertion: Option<SecretString>,
    /// Instead of the profile's.
    pub certificate: Option<Arc<Certificate>>,
    /// Instead of the profile's.
    pub token_file: Option<PathBuf>,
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
        Self { flow, mode, client_id: None, scope: None, credential: None, tenant: None, step_through: None }
    }
}

impl Flow {
    /// Whether the flow itself signs a user in.
    pub(crate) fn signs_in(self) -> bool {
        matches!(self, Self::User | Self::DeviceCode)
    }

    pub(crate) fn is_app_only(self) -> bool {
        !self.signs_in() && self != Self::Obo
    }

    /// The profile field that holds the scopes which this flow asks for.
    pub(crate) fn scope_key(self) -> &'static str {
        match self {
            Self::User | Self::DeviceCode => "scope",
            Self::Obo => "downstream_scope",
            _ => "app_scope",
        }
    }

    /// The profile field that names the app which runs this flow.
    pub(crate) fn client_key(self) -> &'static str {
        match self {
            Self::ManagedIdentity => "identity_client_id",
            Self::Federated => "workload_client_id",
            _ => self.slot().map_or("client_id", Slot::client_key),
        }
    }

    /// The secret or certificate that this flow can use.
    pub fn slot(self) -> Option<Slot> {
        match self {
            Self::ClientCredentials => Some(Slot::Daemon),
            Self::Obo => Some(Slot::Api),
            _ => None,
        }
    }
}

/// Fills a request from the profile.
pub(crate) fn source_of(target: &Target, request: &RunRequest) -> Result<Source> {
    let RunRequest { flow, client_id, scope, credential, tenant, .. } = request;
    let given = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
    let tenant = match (tenant.as_deref().and_then(given), flow) {
        (tenant, Flow::Federated) => tenant.or_else(|| given(&target.profile.workload_tenant)),
        (None, _) => None,
        (Some(_), _) => {
            return Err(Problem::invalid(
                "Only the federated flow can ask another tenant.",
                "Add a profile for that tenant.",
            ));
        }
    };
    if credential.is_some_and(|credential| !flow.credentials().contains(&credential)) {
        let fix = format!("Leave it out, or choose one of {}.", serde_json::json!(flow.credentials()));
        return Err(Problem::invalid("This flow cannot run with that credential.", fix));
    }
    let profile = &target.in_tenant(tenant.as_deref())?.profile;
    let client_id = match client_id.as_deref().and_then(given) {
        Some(client) if flow.is_app_only() => client_by_name(target, *flow, client)?,
        Some(_) => {
            return Err(Problem::invalid(
                "Only a flow without a user can run as another app.",
                "Change the client ID in the profile instead.",
            ));
        }
        // Without one, the endpoint takes the system-assigned identity.
        None if *flow == Flow::ManagedIdentity => profile.identity_client_id.clone(),
        None => profile.required(flow.client_key())?,
    };
    let scope = match scope.as_deref().and_then(given) {
        Some(scope) => scope,
        None if *flow != Flow::Obo && profile.field(flow.scope_key()).is_empty() => {
            profile.required("api_client_id")?
        }
        None => profile.required(flow.scope_key())?,
    };
    let credential = credential.unwrap_or(profile.credential(*flow));
    Ok(Source { credential, tenant, ..Source::new(*flow, client_id, scopes::parse(&scope)) })
}

fn client_by_name(target: &Target, flow: Flow, client: String) -> Result<String> {
    match target.names.iter().find(|(id, name)| **name == client || **id == client) {
        Some((id, _)) => Ok(id.clone()),
        None if flows::is_guid(&client) => Ok(client.to_ascii_lowercase()),
        None if flow == Flow::ManagedIdentity && client.starts_with('/') => Ok(client),
        None => {
            let names: Vec<String> = target
                .identities(flow)
                .into_iter()
                .filter(|one| !one.client_id.is_empty())
                .map(|one| one.name)
                .collect();
            Err(Problem::invalid(
                format!("The profile knows no app named “{client}”."),
                format!("Give a client ID, or one of: {}.", names.join(", ")),
            ))
        }
    }
}
