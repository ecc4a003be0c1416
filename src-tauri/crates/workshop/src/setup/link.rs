use sample_api::zero_trust;
use serde::Deserialize;

use super::party::Party;
use crate::profile::Profile;

/// One app's need of one role or scope of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Link {
    /// These four call the profile's API.
    Daemon,
    Identity,
    Workload,
    Client,
    /// The API calls the downstream one.
    Api,
    CiAsItself,
    CiForUser,
    ClientToRepository,
    ClientToCi,
}

impl Link {
    pub const ALL: [Self; 9] = [
        Self::Daemon,
        Self::Identity,
        Self::Workload,
        Self::Client,
        Self::Api,
        Self::CiAsItself,
        Self::CiForUser,
        Self::ClientToRepository,
        Self::ClientToCi,
    ];

    /// What `flow` depends on.
    pub fn of(flow: crate::Flow) -> Self {
        use crate::Flow;
        match flow {
            Flow::User | Flow::DeviceCode => Self::Client,
            Flow::ClientCredentials => Self::Daemon,
            Flow::Obo => Self::Api,
            Flow::ManagedIdentity => Self::Identity,
            Flow::Federated => Self::Workload,
        }
    }

    pub fn caller(self) -> Party {
        match self {
            Self::Daemon => Party::Daemon,
            Self::Identity => Party::Identity,
            Self::Workload => Party::Workload,
            Self::Client | Self::ClientToRepository | Self::ClientToCi => Party::Client,
            Self::Api => Party::Api,
            Self::CiAsItself | Self::CiForUser => Party::Ci,
        }
    }

    pub fn resource(self) -> Party {
        match self {
            Self::Daemon | Self::Identity | Self::Workload | Self::Client => Party::Api,
            Self::Api => Party::Downstream,
            Self::CiAsItself | Self::CiForUser | Self::ClientToRepository => Party::Repository,
            Self::ClientToCi => Party::Ci,
        }
    }

    /// Whether it is an app role, which is assigned, and not a scope, which is consented to.
    pub fn is_app_only(self) -> bool {
        matches!(self, Self::Daemon | Self::Identity | Self::Workload | Self::CiAsItself)
    }

    /// The role's or scope's value. For [`Link::Api`] it is a list of whole scopes.
    pub fn value(self, profile: &Profile) -> &str {
        match self {
            Self::Daemon | Self::Identity | Self::Workload => &profile.required_role,
            Self::Client => &profile.required_scope,
            Self::Api => &profile.downstream_scope,
            Self::CiAsItself => zero_trust::READ_ALL_CODE,
            Self::CiForUser => zero_trust::READ_USERS_CODE,
            Self::ClientToRepository => zero_trust::READ_WRITE,
            Self::ClientToCi => zero_trust::RUN_JOBS,
        }
    }

    /// Sets one link's scopes apart from another's in the printed commands' variables.
    pub fn word(self) -> &'static str {
        if self == Self::CiForUser { "code" } else { self.resource().word() }
    }
}
