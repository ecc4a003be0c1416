use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use uuid::Uuid;

use crate::directory::{DOMAIN, Objects};
use crate::state::State;

/// What a program needs in order to use a running practice tenant.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Info {
    pub tenant_id: String,
    pub domain: String,
    pub authority_host: String,
    pub http_host: String,
    pub ca_file: PathBuf,
    /// On the https port; append `/v1.0/me`.
    pub graph_url: String,
    /// On the https host; append `/subscriptions`.
    pub arm_url: String,
    /// Sign-in names: Alice, Bob, then the administrator.
    pub users: Vec<String>,
    /// The registrations whose display name starts with `workshop-`.
    pub apps: BTreeMap<String, AppInfo>,
    /// Seconds by which the tenant's clock is ahead of the computer's.
    pub clock_offset: i64,
    pub policy: Policy,
    /// Whether the learner's own directory is set aside for a lab.
    pub set_aside: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Policy {
    pub user_consent: bool,
    /// The client IDs of the apps whose user tokens need MFA.
    pub mfa_apps: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct AppInfo {
    pub client_id: String,
    /// Known only for the sample registrations.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub client_secret: Option<String>,
}

impl fmt::Debug for AppInfo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("AppInfo")
            .field("client_id", &self.client_id)
            .field("client_secret", &self.client_secret.as_ref().map(|_| "[redacted]"))
            .finish()
    }
}

impl Info {
    pub(crate) fn of(state: &State) -> Self {
        let directory = state.store.current();
        let Objects { policy, kept, .. } = directory.objects();
        let apps = directory.applications_named("workshop-").map(|app| {
            let client_secret = state.samples.secret_of(app.app_id).map(str::to_owned);
            (app.display_name.clone(), AppInfo { client_id: app.app_id.to_string(), client_secret })
        });
        Self {
            tenant_id: directory.tenant_id().to_string(),
            domain: DOMAIN.to_owned(),
            authority_host: state.hosts.https.clone(),
            http_host: state.hosts.http.clone(),
            ca_file: state.ca_file.clone(),
            graph_url: state.hosts.graph.clone(),
            users: directory.users().iter().map(|user| user.user_principal_name.clone()).collect(),
            apps: apps.collect(),
            clock_offset: state.clock.offset(),
            arm_url: state.hosts.resource_manager.clone(),
            policy: Policy {
                user_consent: policy.user_consent,
                mfa_apps: policy.mfa_apps.iter().map(Uuid::to_string).collect(),
            },
            set_aside: kept.is_some(),
        }
    }
}
