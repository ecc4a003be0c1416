//! What the window's frame shows about the active profile.

use serde::{Deserialize, Serialize};
use token::Tone;
use ts_rs::TS;

use crate::content::table;
use crate::profile::Profile;
use crate::run::Lane;
use crate::sign_in::Seat;
use crate::target::Target;
use crate::{Account, CredentialKind, Flow, Problem, ProfileSummary, Result, Theme, Workshop};

table!(static FLOWS: Flows = "flows.toml");

#[derive(Deserialize)]
struct Flows {
    flows: Vec<FlowText>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FlowText {
    flow: Flow,
    title: String,
    summary: String,
    about: String,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Overview {
    pub version: &'static str,
    pub theme: Theme,
    pub presenting: crate::Presenting,
    pub profile: ProfileSummary,
    pub profiles: Vec<ProfileSummary>,
    pub account: Option<Account>,
    /// Why secrets are kept in memory only; null when the OS keyring works.
    pub keyring_problem: Option<String>,
    /// Things that the user must be told, such as a damaged file that was set aside.
    pub notices: Vec<String>,
    /// Why the practice tenant or the sample API could not start.
    pub problem: Option<Problem>,
    /// The lab that is running.
    pub lab: Option<crate::LabView>,
    pub flows: Vec<FlowInfo>,
    /// Addresses to offer on the call screen.
    pub addresses: Vec<Fact>,
    /// Seconds by which the tenant's clock is ahead of this computer's; add it for countdowns.
    pub clock_offset: i64,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct FlowInfo {
    pub flow: Flow,
    pub title: String,
    pub summary: String,
    pub tone: Tone,
    /// What will happen, and when to use this flow.
    pub about: String,
    /// The lanes to draw before anything is recorded.
    pub lanes: Vec<Lane>,
    /// The scope that the profile asks for by default.
    pub scope: String,
    /// Apps that it can run as; the first is the profile's.
    pub identities: Vec<Identity>,
    pub credentials: Vec<CredentialKind>,
    /// The one of `credentials` that the profile has.
    pub credential: CredentialKind,
    /// Tenants that it can ask, by name, and the one that the profile has.
    pub tenants: Vec<Fact>,
    pub tenant: String,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Identity {
    pub client_id: String,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Fact {
    pub name: String,
    pub value: String,
}

impl Fact {
    pub fn new(name: impl Into<String>, value: impl Into<String>) -> Self {
        Self { name: name.into(), value: value.into() }
    }
}

impl Workshop {
    /// Starts the practice tenant and the sample API if need be, so the first call can take a moment.
    pub async fn overview(&self) -> Result<Overview> {
        self.renew_veil().await;
        let stored = self.active_profile()?;
        let target = self.target_for(stored.clone()).await;
        let account = match &target {
            Ok(target) => self.saved_sign_in(target, Seat::User).await.map(|saved| saved.account),
            Err(_) => None,
        };
        let profile = target.as_ref().map_or(&stored, |target| &target.profile);
        Ok(Overview {
            version: env!("CARGO_PKG_VERSION"),
            theme: self.profiles.read()?.theme,
            presenting: self.presenting(),
            profile: stored.summary(),
            profiles: self.profiles()?,
            account,
            keyring_problem: self.keyring_problem().await,
            lab: self.active_lab()?,
            notices: self.notices(),
            flows: FLOWS.flows.iter().map(|text| flow_info(text, profile, target.as_ref().ok())).collect(),
            addresses: addresses(profile),
            clock_offset: target.as_ref().map_or(0, |target| target.clock.offset()),
            problem: target.err(),
        })
    }

    /// Why secrets and sign-ins are kept in memory only, if they are.
    pub async fn keyring_problem(&self) -> Option<String> {
        self.secrets.problem().await
    }
}

pub(crate) fn flow_title(flow: Flow) -> &'static str {
    FLOWS.flows.iter().find(|text| text.flow == flow).map_or("", |text| &text.title)
}

fn flow_info(text: &FlowText, profile: &Profile, target: Option<&Target>) -> FlowInfo {
    FlowInfo {
        flow: text.flow,
        title: text.title.clone(),
        summary: text.summary.clone(),
        tone: if text.flow.is_app_only() { Tone::Roles } else { Tone::Scp },
        about: text.about.clone(),
        lanes: Lane::all(Some(text.flow), &[]),
        scope: profile.field(text.flow.scope_key()),
        identities: target.map(|target| target.identities(text.flow)).unwrap_or_default(),
        credentials: text.flow.credentials().into(),
        credential: profile.credential(text.flow),
        tenants: target.filter(|_| text.flow == Flow::Federated).map(Target::tenants).unwrap_or_default(),
        tenant: if profile.workload_tenant.is_empty() { &profile.tenant } else { &profile.workload_tenant }.clone(),
    }
}

fn addresses(profile: &Profile) -> Vec<Fact> {
    let graph = if profile.graph_url.is_empty() { String::new() } else { format!("{}/v1.0/me", profile.graph_url) };
    let downstream = if profile.downstream_url == graph { "" } else { &profile.downstream_url };
    let all = [("The API", profile.api_url.as_str()), ("Downstream API", downstream), ("Microsoft Graph", &graph)];
    all.into_iter().filter(|(_, url)| !url.is_empty()).map(|(name, url)| Fact::new(name, url)).collect()
}
