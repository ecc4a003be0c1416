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
}

impl Party {
    /// Those that are registered here.
    pub const OWN: [Self; 4] = [Self::Api, Self::Daemon, Self::Client, Self::Workload];
    pub const ALL: [Self; 6] =
        [Self::Api, Self::Daemon, Self::Client, Self::Downstream, Self::Identity, Self::Workload];

    pub fn word(self) -> &'static str {
        match self {
            Self::Api => "api",
            Self::Daemon => "daemon",
            Self::Client => "client",
            Self::Downstream => "downstream",
            Self::Identity => "identity",
            Self::Workload => "workload",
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
        }
    }

    /// The name that it is registered under, and looked for by while the profile has no ID.
    pub fn usual_name(self, profile: &Profile) -> String {
        format!("{}-{}", profile.name_prefix, self.word())
    }

    /// The API that it calls.
    pub fn resource(self) -> Self {
        if self == Self::Api { Self::Downstream } else { Self::Api }
    }

    /// The app that runs `flow`.
    pub fn running(flow: Flow) -> Self {
        match flow {
            Flow::User | Flow::DeviceCode => Self::Client,
            Flow::ClientCredentials => Self::Daemon,
            Flow::Obo => Self::Api,
            Flow::ManagedIdentity => Self::Identity,
            Flow::Federated => Self::Workload,
        }
    }

    /// Whether it calls as itself, and so holds app roles in place of consent.
    pub fn is_app_only(self) -> bool {
        matches!(self, Self::Daemon | Self::Identity | Self::Workload)
    }

    pub fn credential(self, profile: &Profile) -> CredentialKind {
        match self {
            Self::Workload => CredentialKind::Federated,
            Self::Api => profile.credential(Flow::Obo),
            _ => profile.credential(Flow::ClientCredentials),
        }
    }

    pub fn slot(self) -> Slot {
        if self == Self::Api { Slot::Api } else { Slot::Daemon }
    }
}
