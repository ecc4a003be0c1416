use serde::{Deserialize, Serialize};

use crate::Slot;
use crate::profile::Profile;

/// One of the apps in a set-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Party {
    Api,
    Daemon,
    Client,
    /// Named by the profile's downstream scope, and never changed by us.
    Downstream,
}

impl Party {
    pub const OWN: [Self; 3] = [Self::Api, Self::Daemon, Self::Client];

    pub fn word(self) -> &'static str {
        match self {
            Self::Api => "api",
            Self::Daemon => "daemon",
            Self::Client => "client",
            Self::Downstream => "downstream",
        }
    }

    /// The profile field that names it.
    pub fn key(self) -> &'static str {
        match self {
            Self::Api => "api_client_id",
            Self::Daemon => "daemon_client_id",
            Self::Client => "client_id",
            Self::Downstream => "downstream_scope",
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

    pub fn slot(self) -> Slot {
        if self == Self::Api { Slot::Api } else { Slot::Daemon }
    }
}
