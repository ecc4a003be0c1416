//! A profile made ready for use. Past this point nothing knows whether the tenant is real.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

use flows::chain::Variables;
use flows::{Actor, Authority, Client, Credential, Http, Issuer, SecretString, Trace};
use sample_api::Settings;
use support::Clock;
use support::loopback::{Loopback, Server};
use support::sync::lock;
use token::Names;

use crate::practice_host::{self, Lease};
use crate::profile::{Profile, default_to};
use crate::{Fact, Flow, Identity, PracticeInfo, PracticeWorkload, Problem, Result, Slot, Workshop};

#[derive(Clone)]
pub(crate) struct Target {
    /// With every default filled in.
    pub profile: Profile,
    /// Tells tenants apart in the cache: the authority, or the ID of a practice tenant, whose port can change.
    pub tenant_key: String,
    pub issuer: Arc<Issuer>,
    pub http: Http,
    pub clock: Clock,
    pub names: Names,
    /// The variables that lead to an identity endpoint.
    pub host: Variables,
    /// The practice tenant's other apps that each flow can run as, by client ID.
    stand_ins: Vec<(Flow, String)>,

    /// The client ID of the app that manages the practice directory.
    pub admin: Option<String>,
    pub practice: Option<Arc<PracticeInfo>>,
    /// By client ID.
    sample_secrets: BTreeMap<String, SecretString>,
    _lease: Option<Arc<Lease>>,
}

impl Target {
    pub fn client(&self, client_id: &str, credential: Credential, actor: Actor, trace: &Trace) -> Client {
        Client { issuer: self.issuer.clone(), client_id: client_id.to_owned(), credential, actor, trace: trace.clone() }
    }

    /// The apps that `flow` can run as, the profile's own first.
    pub fn identities(&self, flow: Flow) -> Vec<Identity> {
        let own = self.profile.field(flow.client_key());
        let others = self.stand_ins.iter().filter(|(of, id)| *of == flow && *id != own).map(|(_, id)| id.clone());
        let has_own = flow == Flow::ManagedIdentity || (flow.is_app_only() && !own.is_empty());
        let name = |id: &str| if id.is_empty() { "No identity named" } else { self.name_of(id) }.to_owned();
        has_own
            .then(|| own.clone())
            .into_iter()
            .chain(others)
            .map(|client_id| Identity { name: name(&client_id), client_id })
            .collect()
    }

    /// The tenants that the federated flow can be tried against, if there is a choice.
    pub fn tenants(&self) -> Vec<Fact> {
        let both = self.practice.iter().flat_map(|info| [&self.profile.tenant, &info.tenant.partner.tenant_id]);
        both.map(|id| Fact::new(self.name_of(id), id)).collect()
    }

    /// The same, but asking `tenant`. The second practice tenant also brings its own API.
    pub fn in_tenant(&self, tenant: Option<&str>) -> Result<Cow<'_, Self>> {
        let Some(tenant) = tenant.filter(|tenant| !tenant.eq_ignore_ascii_case(&self.profile.tenant)) else {
            return Ok(Cow::Borrowed(self));
        };
        let own = self.issuer.authority().as_str();
        let authority = Authority::on_host(own.rsplit_once('/').map_or(own, |(host, _)| host), tenant)?;
        let mut other =
            Self { issuer: Arc::new(Issuer::new(self.http.clone(), authority, self.clock.clone())), ..self.clone() };
        if let Some(info) = &self.practice
            && let partner = &info.tenant.partner
            && [&partner.tenant_id, &partner.domain].contains(&&tenant.to_lowercase())
        {
            let api = partner.apps.get(practice_host::PARTNER_API).map(|app| app.client_id.clone()).unwrap_or_default();
            other.profile.app_scope = format!("api://{api}/.default");
            (other.profile.api_client_id, other.profile.api_url) =
                (api, format!("{}/api/profile", info.partner_api_url));
        }
        Ok(Cow::Owned(other))
    }

    pub fn sample_secret_in(&self, slot: Slot) -> Option<&SecretString> {
        self.sample_secret(&self.profile.field(slot.client_key()))
    }

    pub fn sample_secret(&self, client_id: &str) -> Option<&SecretString> {
        self.sample_secrets.get(client_id)
    }

    pub fn name_of<'a>(&'a self, id: &'a str) -> &'a str {
        self.names.get(id).map_or(id, String::as_str)
    }

    /// Whether the profile names the server at `url`.
    pub fn knows(&self, url: &url::Url) -> bool {
        let Profile { api_url, downstream_url, graph_url, .. } = &self.profile;
        let known = [api_url, downstream_url, graph_url]
            .into_iter()
            .chain(
                self.practice
                    .iter()
                    .flat_map(|info| [&info.partner_api_url, &info.labs.repository_url, &info.labs.ci_url]),
            )
            .filter_map(|known| url::Url::parse(known).ok());
        known.map(|known| known.origin()).any(|origin| origin == url.origin())
    }
}

/// An authority, and what the API demands of its tokens.
type Purpose = (String, Settings);

/// What is kept from one operation to the next.
#[derive(Default)]
pub(crate) struct Connections {
    http: OnceLock<Http>,
    issuers: Mutex<BTreeMap<String, Arc<Issuer>>>,
    /// The sample API of each real profile, with the settings that it was started for.
    sample_apis: tokio::sync::Mutex<BTreeMap<String, (Purpose, Server)>>,
}

impl Connections {
    fn issuer(&self, http: &Http, authority: Authority, clock: &Clock) -> Arc<Issuer> {
        let mut issuers = lock(&self.issuers);
        let entry = issuers.entry(authority.as_str().to_owned());
        let is_local = url::Url::parse(authority.as_str()).is_ok_and(|url| flows::is_loopback(&url));
        let issuer = Issuer::new(http.clone(), authority, clock.clone());
        entry.or_insert(Arc::new(if is_local { issuer.with_short_pause_on_unknown_keys() } else { issuer })).clone()
    }

    /// Starts the sample API for `profile` unless it is running, and returns its address.
    async fn sample_api(&self, profile: &Profile, issuer: &Arc<Issuer>) -> Result<String> {
        let wanted = (issuer.authority().as_str().to_owned(), profile.api_settings());
        let mut running = self.sample_apis.lock().await;
        let server = match running.remove(&profile.id) {
            Some((settings, server)) if settings == wanted => server,
            _ => {
                let settings = wanted.1.clone();
                let router = sample_api::router(issuer.clone(), Clock::system(), move || settings.clone());
                Loopback::bind(0).await.map_err(practice_host::no_port)?.serve(router)
            }
        };
        let address = format!("http://localhost:{}", server.port());
        running.insert(profile.id.clone(), (wanted, server));
        Ok(address)
    }
}

impl Workshop {
    pub(crate) async fn target(&self) -> Result<Target> {
        self.target_for(self.active_profile()?).await
    }

    /// The practice tenant, whichever profile is active.
    pub(crate) async fn practice(&self) -> Result<Target> {
        self.target_for(self.profiles.read()?.practice().clone()).await
    }

    pub(crate) async fn target_for(&self, profile: Profile) -> Result<Target> {
        let mut target =
            if profile.is_practice() { self.practice_target().await? } else { self.real_target(profile).await? };
        let Target { profile, names, .. } = &mut target;
        for url in [&mut profile.api_url, &mut profile.downstream_url] {
            if url::Url::parse(url).is_ok_and(|url| url.path() == "/" && url.query().is_none()) {
                *url = format!("{}/api/profile", url.trim_end_matches('/'));
            }
        }
        let roles = [
            (&profile.api_client_id, "your API"),
            (&profile.client_id, "your client"),
            (&profile.daemon_client_id, "your daemon"),
            (&profile.workload_client_id, "your workload"),
            (&profile.identity_client_id, "your identity"),
            (&profile.repository_client_id, "your repository"),
            (&profile.ci_client_id, "your CI service"),
        ];
        for (id, name) in roles.into_iter().filter(|(id, _)| !id.is_empty()) {
            names.entry(id.clone()).or_insert_with(|| name.to_owned());
        }
        Ok(target)
    }

    /// An issuer that belongs to no profile.
    pub(crate) fn public_issuer(&self, authority: Authority) -> Arc<Issuer> {
        self.connections.issuer(self.connections.http.get_or_init(|| self.home.http()), authority, &Clock::system())
    }

    /// The secret of `client_id`, which fills `slot` of the profile or stands in for the app that does.
    pub(crate) async fn client_secret(&self, target: &Target, slot: Slot, client_id: &str) -> Result<SecretString> {
        let mut secret = self.secrets.given(slot);
        if secret.is_none() && client_id == target.profile.field(slot.client_key()) {
            secret = self.secrets.client_secret(&target.profile, slot).await?;
        }
        secret.or_else(|| target.sample_secret(client_id).cloned()).ok_or_else(|| {
            Problem::new(
                "missing_secret",
                format!("The profile “{}” has no secret for {}.", target.profile.name, target.name_of(client_id)),
                format!(
                    "Enter it under Profiles. In a terminal, use `entractl profile secret` or set {}.",
                    slot.variable()
                ),
            )
            .about(slot.key())
        })
    }

    async fn real_target(&self, profile: Profile) -> Result<Target> {
        let (mut profile, clock) = (profile.with_defaults(), Clock::system());
        let http = self.connections.http.get_or_init(|| self.home.http()).clone();
        let issuer = self.connections.issuer(&http, profile.authority()?, &clock);
        let host = Variables::of_this_process();
        default_to(
            &mut profile.federated_token_file,
            host.get("AZURE_FEDERATED_TOKEN_FILE").unwrap_or_default().to_owned(),
        );
        if profile.api_url.is_empty() && !profile.api_client_id.is_empty() {
            profile.api_url = self.connections.sample_api(&profile, &issuer).await?;
        }
        Ok(Target {
            tenant_key: issuer.authority().as_str().to_owned(),
            names: flows::is_guid(&profile.tenant)
                .then(|| (profile.tenant.clone(), profile.name.clone()))
                .into_iter()
                .collect(),
            host,
            stand_ins: Vec::new(),

            sample_secrets: BTreeMap::new(),
            admin: None,
            practice: None,
            _lease: None,
            profile,
            issuer,
            http,
            clock,
        })
    }

    /// The practice profile's empty fields stand for the sample registrations.
    async fn practice_target(&self) -> Result<Target> {
        self.recover_from_lab().await?;
        let mut profile = self.profiles.read()?.practice().clone();
        let (info, lease) = self.practice.reach().await?;
        let tenant = &info.tenant;
        let id_of = |name: &str| tenant.apps.get(name).map(|app| app.client_id.clone()).unwrap_or_default();
        default_to(&mut profile.api_client_id, id_of(practice_host::API));
        default_to(&mut profile.client_id, id_of("workshop-client"));
        default_to(&mut profile.daemon_client_id, id_of("workshop-daemon"));
        default_to(&mut profile.workload_client_id, tenant.workload_identity.client_id.clone());
        default_to(&mut profile.federated_token_file, tenant.workload_identity.token_file.to_string_lossy().into());
        default_to(&mut profile.repository_client_id, id_of(practice_host::REPOSITORY));
        default_to(&mut profile.ci_client_id, id_of(practice_host::CI));
        default_to(&mut profile.host_name, tenant.managed_identity.host_name.clone());
        default_to(&mut profile.api_url, info.api_url.clone());
        if let Some(downstream) = tenant.apps.get(practice_host::DOWNSTREAM) {
            default_to(&mut profile.downstream_scope, format!("api://{}/access_as_user", downstream.client_id));
        }
        profile.cloud = flows::Cloud::Custom;
        profile.tenant = tenant.tenant_id.clone();
        profile.authority = format!("{}/{}", tenant.http_host, tenant.tenant_id);
        profile.graph_url = tenant.graph_url.clone();
        let mut profile = profile.with_defaults();
        default_to(&mut profile.downstream_url, info.downstream_url.clone());

        let (http, clock) = (self.practice.http(), self.practice.clock());
        let (identities, partner) = (&tenant.managed_identity.identities, &tenant.partner);
        let mut names: Names =
            tenant.apps.iter().chain(&partner.apps).map(|(name, app)| (app.client_id.clone(), name.clone())).collect();
        names.extend(identities.iter().map(|identity| (identity.client_id.clone(), identity.name.clone())));
        names.insert(partner.tenant_id.clone(), "Partner tenant".to_owned());
        names.insert(tenant.tenant_id.clone(), "Practice tenant".to_owned());
        let secrets =
            tenant.apps.values().filter_map(|app| Some((app.client_id.clone(), app.client_secret.clone()?.into())));
        let partners = |name: &str| partner.apps.get(name).map(|app| app.client_id.clone()).unwrap_or_default();
        let mut stand_ins = vec![
            (Flow::ClientCredentials, id_of("workshop-daemon")),
            (Flow::ClientCredentials, id_of("workshop-stranger")),
            (Flow::Federated, id_of("workshop-workload")),
            (Flow::Federated, partners("partner-workload")),
        ];
        for identity in identities.iter().filter(|identity| !identity.system_assigned) {
            stand_ins.extend([Flow::ManagedIdentity, Flow::Federated].map(|flow| (flow, identity.client_id.clone())));
        }
        stand_ins.retain(|(_, id)| !id.is_empty());
        let host = PracticeWorkload::AppService.variables(&info).into_iter().map(|fact| (fact.name, fact.value));
        Ok(Target {
            // A lab has its own sign-in and tokens, so that the learner's are still there afterwards.
            tenant_key: format!("{}{}", tenant.tenant_id, if tenant.set_aside { "-lab" } else { "" }),
            issuer: self.connections.issuer(&http, profile.authority()?, &clock),
            stand_ins,
            host: Variables { values: host.collect(), local: false },
            sample_secrets: secrets.collect(),
            admin: Some(id_of(practice_host::ADMIN)),
            practice: Some(Arc::new(info.clone())),
            _lease: Some(Arc::new(lease)),
            profile,
            http,
            clock,
            names,
        })
    }
}
