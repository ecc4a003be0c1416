//! The federation tools, with the active profile filling in what is left out.

mod issuer_check;

use federation::{ClusterKind, Credential, GeneratedFile, Lint, Match, Setup};
use serde::Serialize;
use token::{Content, Decoded};
use ts_rs::TS;

pub(crate) use issuer_check::check_issuer;
pub use issuer_check::{IssuerCheck, IssuerReport};

use crate::target::Target;
use crate::{Problem, Result, Workshop};

#[derive(Clone, Debug, Serialize, TS)]
pub struct IssuerFiles {
    /// Each named by its path under the issuer's address.
    pub files: Vec<GeneratedFile>,
    pub api_server_flags: Vec<String>,
}

/// A new service account key pair, as PEM. It is kept nowhere.
#[derive(Clone, Serialize, TS)]
pub struct NewKeyPair {
    pub private: String,
    pub public: String,
}

impl Workshop {
    /// An empty `token` stands for the profile's token file, and empty `credentials` for those of its workload.
    pub async fn match_federation(&self, token: String, credentials: String) -> Result<Match> {
        let (token, now) = match token.trim() {
            "" => {
                let target = self.target().await?;
                (target.outside_token()?, target.clock.now())
            }
            text => (outside_token(text)?, support::Clock::system().now()),
        };
        let credentials = match credentials.trim() {
            "" => self.workload_credentials().await?,
            text => federation::read_credentials(text)?,
        };
        Ok(federation::match_token(&token, &credentials, now))
    }

    pub async fn issuer_files(&self, url: String, keys: String) -> Result<IssuerFiles> {
        Ok(IssuerFiles {
            files: federation::documents(url.trim(), &keys)?,
            api_server_flags: federation::api_server_flags(url.trim()),
        })
    }

    pub async fn new_key_pair(&self) -> Result<NewKeyPair> {
        let made = tokio::task::spawn_blocking(federation::KeyPair::generate).await;
        let pair = made.map_err(|_| Problem::invalid("Making the key was interrupted.", "Try again."))??;
        Ok(NewKeyPair { private: pair.private, public: pair.public })
    }

    /// Fetches what Entra would from `url`. With a token, also checks its signature; the token is not sent.
    /// An empty `url` stands for the token's issuer, and with both empty the profile's token file is taken.
    pub async fn check_issuer(&self, url: String, token: String) -> Result<IssuerReport> {
        // The target keeps the practice tenant running while its cluster is asked.
        let (token, _target) = match (url.trim(), token.trim()) {
            ("", "") => {
                let target = self.target().await?;
                (Some(target.outside_token()?), Some(target))
            }
            (_, "") => (None, None),
            (_, text) => (Some(outside_token(text)?), None),
        };
        let url = Some(url.trim()).filter(|url| !url.is_empty()).or(token.as_ref().and_then(|token| token.text("iss")));
        Ok(check_issuer(&self.home.http(), url.unwrap_or_default(), token.as_ref()).await)
    }

    /// Values to start from.
    pub async fn cluster_setup(&self) -> Result<Setup> {
        let target = self.target().await?;
        let (profile, token) = (&target.profile, target.outside_token().ok());
        let claim = |name| token.as_ref().and_then(|token| token.text(name));
        let pod = claim("sub").and_then(|subject| subject.strip_prefix("system:serviceaccount:")?.split_once(':'));
        let (namespace, service_account) = pod.unwrap_or((&profile.name_prefix, "workload"));
        let authority =
            url::Url::parse(target.issuer.authority().as_str()).map(|url| url.origin().ascii_serialization());
        Ok(Setup {
            kind: ClusterKind::Aks,
            projected: false,
            namespace: namespace.to_owned(),
            service_account: service_account.to_owned(),
            image: "registry.example/workload:1".to_owned(),
            client_id: profile.workload_client_id.clone(),
            tenant_id: [&profile.workload_tenant, &profile.tenant]
                .into_iter()
                .find(|id| flows::is_guid(id))
                .cloned()
                .unwrap_or_default(),
            issuer: claim("iss").unwrap_or_default().to_owned(),
            audience: profile.cloud.exchange_audience().to_owned(),
            authority_host: format!("{}/", authority.unwrap_or_default()),
            resource_group: profile.resource_group.clone(),
            cluster: format!("{}-cluster", profile.name_prefix),
            identity: format!("{}-identity", profile.name_prefix),
        })
    }

    pub async fn cluster_files(&self, setup: Setup) -> Result<Vec<GeneratedFile>> {
        Ok(federation::generate(&setup)?)
    }

    /// With `credentials`, which may be empty, each pod's subject and audience are compared with theirs too.
    pub async fn lint_manifests(&self, manifests: String, credentials: String) -> Result<Lint> {
        let credentials =
            Some(credentials.trim()).filter(|text| !text.is_empty()).map(federation::read_credentials).transpose()?;
        Ok(federation::lint(&manifests, credentials.as_deref())?)
    }
}

impl Target {
    pub(crate) fn outside_token(&self) -> Result<Decoded> {
        Ok(flows::read_token_file(self.profile.required("federated_token_file")?.as_ref())?.1)
    }
}

/// Graph's objects as the matcher takes them.
pub(crate) fn credentials_in(objects: &[serde_json::Value]) -> Vec<Credential> {
    objects.iter().filter_map(Credential::from_json).collect()
}

fn outside_token(text: &str) -> Result<Decoded> {
    let fix = "Give the whole token. In a pod it is in the file that AZURE_FEDERATED_TOKEN_FILE names.";
    match token::read_paste(text).map_err(|error| Problem::invalid(error.to_string(), fix))?.swap_remove(0).content {
        Content::Jwt(token) => Ok(token),
        Content::CutOff(part) => Err(Problem::invalid(format!("The token is cut off in its {part}."), fix)),
        _ => Err(Problem::invalid("The token is not a JWT.", fix)),
    }
}
