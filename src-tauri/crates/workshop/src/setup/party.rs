use serde::{Deserialize, Serialize};

use crate::profile::Profile;
use crate::{CredentialKind, Flow, Slot};

/// One of the apps in a set-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Party {
    Api,
    Daemon,
    Client,
    /// Named by the profile's downstream scope, and never changed by us.
    Downstream,
    /// A managed identity.
    Identity,
    /// What a federated workload signs in as.
    Workload,
    /// The zero-trust lab's services.
    Repository,
    Ci,
}

impl Party {
    /// Those that are registered here.
    pub const OWN: [Self; 6] = [Self::Api, Self::Daemon, Self::Client, Self::Workload, Self::Repository, Self::Ci];
    pub const ALL: [Self; 8] = [
        Self::Api,
        Self::Daemon,
        Self::Client,
        Self::Downstream,
        Self::Identity,
        Self::Workload,
        Self::Repository,
        Self::Ci,
    ];

    pub fn word(self) -> &'static str {
        match self {
            Self::Api => "api",
            Self::Daemon => "daemon",
            Self::Client => "client",
            Self::Downstream => "downstream",
            Self::Identity => "identity",
            Self::Workload => "workload",
            Self::Repository => "repository",
            Self::Ci => "ci",
        }
    }

    /// The profile field that names it.
    pub fn key(self) -> &'static str {
        match self {
            Self::Api => "api_client_id",
            Self::Daemon => "daemon_client_id",
            Self::Client => "client_id",
            Self::Downstream => "downstream_scope",
            Self::Identity => "identity_client_id",
            Self::Workload => "workload_client_id",
            Self::Repository => "repository_client_id",
            Self::Ci => "ci_client_id",
        }
    }

    /// The name that it is registered under, and looked for by while the profile has no ID.
    pub fn usual_name(self, profile: &Profile) -> String {
        format!("{}-{}", profile.name_prefix, self.word())
    }

    /// The app that runs `flow`.
    pub fn running(flow: Flow) -> Self {
        super::link::Link::of(flow).caller()
    }

    pub fn credential(self, profile: &Profile) -> CredentialKind {
        match self {
            Self::Workload => CredentialKind::Federated,
            Self::Api => profile.credential(Flow::Obo),
            Self::Ci => CredentialKind::Secret,
            _ => profile.credential(Flow::ClientCredentials),
        }
    }

    pub fn slot(self) -> Slot {
        match self {
            Self::Api => Slot::Api,
            Self::Ci => Slot::Ci,
            _ => Slot::Daemon,
        }
    }
}
