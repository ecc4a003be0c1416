//! Tokens for an app as itself, and the credential that a confidential client sends.

use std::sync::Arc;

use flows::{Actor, Client, Credential, ManagedIdentity};

use super::{Flow, Job};
use crate::held::{Held, Source};
use crate::{CredentialKind, Problem, Result, Slot};

impl Job<'_> {
    pub(super) async fn app_token(&self, source: &Source) -> Result<Arc<Held>> {
        let tokens = match source.flow {
            Flow::ManagedIdentity => {
                self.managed_identity(source)?
                    .token(&self.target.http, &source.scopes.join(" "), &self.run.trace)
                    .await?
            }
            _ => {
                let is_ci = source.client_id == self.target.profile.ci_client_id;
                let (slot, actor) = if is_ci { (Slot::Ci, Actor::Ci) } else { (Slot::Daemon, Actor::App) };
                self.confidential_client(source, slot, actor).await?.client_credentials(&source.scopes).await?
            }
        };
        Ok(self.hold(source, None, &tokens))
    }

    pub(crate) async fn confidential_client(&self, source: &Source, slot: Slot, actor: Actor) -> Result<Client> {
        let credential = match (source.credential, &self.options.certificate, &self.options.token_file) {
            (CredentialKind::Certificate, Some(given), _) => Credential::Certificate(given.clone()),
            (CredentialKind::Certificate, None, _) => {
                Credential::Certificate(self.workshop.certificate(self.target, slot).await?)
            }
            (CredentialKind::Federated, _, Some(given)) => Credential::Federated(given.clone()),
            (CredentialKind::Federated, _, None) => {
                Credential::Federated(self.target.profile.required("federated_token_file")?.into())
            }
            _ => Credential::Secret(self.workshop.client_secret(self.target, slot, &source.client_id).await?),
        };
        Ok(self.target.in_tenant(source.tenant.as_deref())?.client(
            &source.client_id,
            credential,
            actor,
            &self.run.trace,
        ))
    }

    fn managed_identity(&self, source: &Source) -> Result<ManagedIdentity> {
        let endpoint = match source.credential {
            CredentialKind::Vm => self.target.host.vm(),
            _ => self.target.host.app_service().ok_or_else(|| {
                Problem::new(
                    "no_identity_endpoint",
                    "IDENTITY_ENDPOINT and IDENTITY_HEADER are not set, so this is not an App Service with an identity.",
                    "Run it on the Azure resource. On a VM, name that source: `--credential vm`. To try it here, use the practice tenant.",
                )
            })?,
        };
        Ok(ManagedIdentity { endpoint, chosen: Some(source.client_id.clone()).filter(|id| !id.is_empty()) })
    }
}
