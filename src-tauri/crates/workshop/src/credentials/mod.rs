//! The ways in which an app proves who it is.

mod certificates;
mod chain;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub use certificates::{CertificateView, HeldCertificate};
pub use chain::Surroundings;

use crate::content::{SideBySide, table};
use crate::profile::Profile;
use crate::{Flow, Result, Workshop};

table!(static COMPARISON: SideBySide = "credentials.toml");

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum CredentialKind {
    /// For client-credentials and obo
    #[default]
    Secret,
    /// For client-credentials and obo
    Certificate,
    /// For obo
    Federated,
    /// For managed-identity: the endpoint in IDENTITY_ENDPOINT
    AppService,
    /// For managed-identity: on a real tenant, the VM's metadata address
    Vm,
}

impl Flow {
    /// The credentials that this flow can run with.
    pub(crate) fn credentials(self) -> &'static [CredentialKind] {
        use CredentialKind::*;
        match self {
            Self::User | Self::DeviceCode => &[],
            Self::ClientCredentials => &[Secret, Certificate],
            Self::Obo => &[Secret, Certificate, Federated],
            Self::ManagedIdentity => &[AppService, Vm],
            Self::Federated => &[Federated],
        }
    }
}

impl Profile {
    pub fn credential(&self, flow: Flow) -> CredentialKind {
        let chosen = match flow {
            Flow::ClientCredentials => &self.daemon_credential,
            Flow::Obo => &self.api_credential,
            Flow::ManagedIdentity => &self.identity_source,
            _ => "",
        };
        serde_json::from_value(chosen.into()).ok().or(flow.credentials().first().copied()).unwrap_or_default()
    }
}

impl Workshop {
    pub async fn credential_table(&self) -> Result<SideBySide> {
        Ok(COMPARISON.clone())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_row_has_a_cell_for_each_column() {
        let table = &super::COMPARISON;
        assert!(table.rows.iter().all(|row| row.cells.len() == table.columns.len()));
    }
}
