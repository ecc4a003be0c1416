//! Named profiles: which tenant, which registrations, which addresses.

mod edit;
mod form;
mod store;

use flows::{Authority, Cloud};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub use edit::{ProfileDraft, SavedProfile};
pub use form::{FieldKind, FormField, FormGroup, ProfileForm, fields as profile_fields};
pub use store::Theme;
pub(crate) use store::{Book, Store};

use crate::{Event, Fact, Problem, Result, Workshop};

/// The name of the built-in profile.
pub const PRACTICE: &str = "practice";

/// The value of `graph_sign_in` that borrows the Azure CLI's sign-in.
pub(crate) const GRAPH_BY_AZURE_CLI: &str = "azure-cli";

/// As the user entered it. An empty field stands for its default; see [`Profile::with_defaults`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Profile {
    /// Names the profile's keyring entries, so that renaming it loses nothing.
    pub id: String,
    pub name: String,
    pub cloud: Cloud,
    pub tenant: String,
    /// For a custom cloud, or the address that an External ID tenant was given by.
    pub authority: String,
    pub graph_url: String,
    pub api_client_id: String,
    pub required_scope: String,
    pub required_role: String,
    pub required_group: String,
    pub api_url: String,
    pub client_id: String,
    pub scope: String,
    pub redirect_uri: String,
    pub bearer: String,
    pub claims_challenge: String,
    pub daemon_client_id: String,
    pub app_scope: String,
    pub downstream_scope: String,
    pub downstream_url: String,
    pub name_prefix: String,
    pub graph_sign_in: String,
    pub graph_client_id: String,
    pub daemon_credential: String,
    pub api_credential: String,
    pub identity_source: String,
    pub identity_client_id: String,
    pub host_name: String,
    pub resource_group: String,
    pub workload_client_id: String,
    pub federated_token_file: String,
    pub workload_tenant: String,
    pub repository_client_id: String,
    pub ci_client_id: String,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct ProfileSummary {
    pub name: String,
    pub label: String,
    pub detail: String,
    pub practice: bool,
}

impl Profile {
    pub fn is_practice(&self) -> bool {
        self.id == PRACTICE
    }

    pub fn authority(&self) -> Result<Authority> {
        let about = |key| move |error| Problem::from(error).about(key);
        if self.authority.is_empty() {
            let key = if self.cloud == Cloud::Custom { "authority" } else { "tenant" };
            return Authority::in_cloud(self.cloud, &self.tenant).map_err(about(key));
        }
        let authority = Authority::parse(&self.authority).map_err(about("authority"))?;
        if authority.tenant().is_some() || self.tenant.is_empty() {
            return Ok(authority);
        }
        Authority::on_host(authority.as_str(), &self.tenant).map_err(about("tenant"))
    }

    /// Fills the empty fields that follow from the others.
    pub fn with_defaults(mut self) -> Self {
        let sample = sample_api::Settings::for_api(None);
        default_to(&mut self.name_prefix, "workshop".to_owned());
        default_to(&mut self.graph_sign_in, "browser".to_owned());
        default_to(&mut self.daemon_credential, "secret".to_owned());
        default_to(&mut self.api_credential, "secret".to_owned());
        default_to(&mut self.identity_source, "app-service".to_owned());
        default_to(&mut self.resource_group, self.name_prefix.clone());
        default_to(&mut self.bearer, "access-token".to_owned());
        default_to(&mut self.claims_challenge, "step-up".to_owned());
        default_to(&mut self.required_scope, sample.scope);
        default_to(&mut self.required_role, sample.role);
        default_to(&mut self.graph_url, self.cloud.graph_url().unwrap_or_default().to_owned());
        if !self.api_client_id.is_empty() {
            default_to(&mut self.scope, format!("api://{}/{}", self.api_client_id, self.required_scope));
            default_to(&mut self.app_scope, format!("api://{}/.default", self.api_client_id));
        }
        if !self.graph_url.is_empty() {
            default_to(&mut self.downstream_scope, format!("{}/User.Read", self.graph_url));
            if self.is_for_graph(&self.downstream_scope) {
                default_to(&mut self.downstream_url, format!("{}/v1.0/me", self.graph_url));
            }
        }
        self
    }

    pub fn api_settings(&self) -> sample_api::Settings {
        let given = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
        let (scope, role) = (self.required_scope.clone(), self.required_role.clone());
        sample_api::Settings { client_id: given(&self.api_client_id), scope, role, group: given(&self.required_group) }
    }

    /// What the profile's API requires of `token`; nothing if the profile has no API.
    pub fn api_expectation(&self, token: Option<&token::Decoded>) -> token::Expectation {
        let sample_api::Settings { client_id: Some(client_id), scope, role, .. } = self.api_settings() else {
            return Default::default();
        };
        // A v1 token names the API as it was asked for, and only the profile knows that this is the same API.
        let by_uri = self.custom_api_uri().filter(|uri| token.is_some_and(|token| token.audiences().contains(uri)));
        let audience = by_uri
            .filter(|_| token.is_some_and(|token| token.text("ver") == Some("1.0")))
            .map_or(client_id, str::to_owned);
        token::Expectation { audience: Some(audience), scope: Some(scope), role: Some(role), ..Default::default() }
    }

    /// The Application ID URI that the scopes use, unless they name the API by its client ID.
    pub fn custom_api_uri(&self) -> Option<&str> {
        let is_custom = |scope: &&str| {
            scope.contains("://") && !flows::is_guid(&flows::scopes::resource(scope)) && !self.is_for_graph(scope)
        };
        self.scope.split(' ').chain(self.app_scope.split(' ')).find(is_custom)?.rsplit_once('/').map(|(uri, _)| uri)
    }

    /// Whether a list of scopes asks for this tenant's Microsoft Graph.
    pub fn is_for_graph(&self, scope: &str) -> bool {
        let scopes = flows::scopes::parse(scope);
        let resource = flows::scopes::for_resources(&scopes).next().map(flows::scopes::resource);
        resource.is_some_and(|resource| resource == flows::scopes::GRAPH || resource == self.graph_url)
    }

    /// What makes an `entractl` command use this profile, with its leading space.
    pub fn flag(&self, quote: fn(&str) -> String) -> String {
        if self.is_practice() { String::new() } else { format!(" {}", quote(&format!("--profile={}", self.name))) }
    }

    pub fn summary(&self) -> ProfileSummary {
        let practice = self.is_practice();
        let (label, detail) = if practice {
            ("Practice tenant".to_owned(), "Offline, on this computer".to_owned())
        } else {
            let address = self.authority().map(|authority| authority.as_str().to_owned()).unwrap_or_default();
            (self.name.clone(), address.trim_start_matches("https://").to_owned())
        };
        ProfileSummary { name: self.name.clone(), label, detail, practice }
    }

    /// A text field by its key in the form.
    pub fn field_mut(&mut self, key: &str) -> Option<&mut String> {
        Some(match key {
            "name" => &mut self.name,
            "tenant" => &mut self.tenant,
            "authority" => &mut self.authority,
            "graph_url" => &mut self.graph_url,
            "api_client_id" => &mut self.api_client_id,
            "required_scope" => &mut self.required_scope,
            "required_role" => &mut self.required_role,
            "api_url" => &mut self.api_url,
            "client_id" => &mut self.client_id,
            "scope" => &mut self.scope,
            "redirect_uri" => &mut self.redirect_uri,
            "daemon_client_id" => &mut self.daemon_client_id,
            "app_scope" => &mut self.app_scope,
            "downstream_scope" => &mut self.downstream_scope,
            "downstream_url" => &mut self.downstream_url,
            "name_prefix" => &mut self.name_prefix,
            "graph_sign_in" => &mut self.graph_sign_in,
            "graph_client_id" => &mut self.graph_client_id,
            "required_group" => &mut self.required_group,
            "bearer" => &mut self.bearer,
            "claims_challenge" => &mut self.claims_challenge,
            "daemon_credential" => &mut self.daemon_credential,
            "api_credential" => &mut self.api_credential,
            "identity_source" => &mut self.identity_source,
            "identity_client_id" => &mut self.identity_client_id,
            "host_name" => &mut self.host_name,
            "resource_group" => &mut self.resource_group,
            "workload_client_id" => &mut self.workload_client_id,
            "federated_token_file" => &mut self.federated_token_file,
            "workload_tenant" => &mut self.workload_tenant,
            "repository_client_id" => &mut self.repository_client_id,
            "ci_client_id" => &mut self.ci_client_id,
            _ => return None,
        })
    }

    /// Any stored field by its key, as text.
    pub fn field(&self, key: &str) -> String {
        serde_json::to_value(self).ok().and_then(|all| all[key].as_str().map(str::to_owned)).unwrap_or_default()
    }

    /// The value of a field that a flow cannot do without.
    pub fn required(&self, key: &str) -> Result<String> {
        Some(self.field(key)).filter(|value| !value.is_empty()).ok_or_else(|| form::missing(self, key))
    }
}

pub(crate) fn default_to(field: &mut String, default: String) {
    if field.is_empty() {
        *field = default;
    }
}

impl Workshop {
    /// The active profile.
    pub fn profile(&self) -> Result<ProfileSummary> {
        Ok(self.active_profile()?.summary())
    }

    /// The practice profile first.
    pub fn profiles(&self) -> Result<Vec<ProfileSummary>> {
        Ok(self.profiles.read()?.profiles.iter().map(Profile::summary).collect())
    }

    /// Makes `name` the active profile, also for the window's next launch.
    pub async fn use_profile(&self, name: String) -> Result<()> {
        self.profiles.update(|book| {
            book.active = book.find(&name)?.id.clone();
            Ok(())
        })?;
        *support::sync::lock(&self.chosen_profile) = None;
        self.emit(Event::Changed);
        Ok(())
    }

    pub async fn set_theme(&self, theme: Theme) -> Result<()> {
        self.profiles.update(|book| {
            book.theme = theme;
            Ok(())
        })?;
        self.emit(Event::Changed);
        Ok(())
    }

    /// Fetches a saved profile's discovery document.
    pub async fn test_profile(&self, name: String) -> Result<Vec<Fact>> {
        let target = self.target_for(self.profiles.read()?.find(&name)?.clone()).await?;
        // A new issuer, so that nothing cached can answer for a tenant that is out of reach.
        let issuer = flows::Issuer::new(target.http.clone(), target.issuer.authority().clone(), target.clock.clone());
        let metadata = issuer.metadata(&flows::Trace::off()).await?;
        let url = |url: &Option<url::Url>| url.as_ref().map(url::Url::to_string);
        let facts = [
            ("Tenant ID", metadata.tenant_id().map(str::to_owned)),
            ("Issuer", Some(metadata.issuer.clone())),
            ("Authorization endpoint", url(&metadata.authorization_endpoint)),
            ("Token endpoint", url(&metadata.token_endpoint)),
            ("Signing keys", Some(metadata.jwks_uri.to_string())),
        ];
        Ok(facts.into_iter().filter_map(|(name, value)| Some(Fact::new(name, value?))).collect())
    }

    pub(crate) fn active_profile(&self) -> Result<Profile> {
        let book = self.profiles.read()?;
        match &*support::sync::lock(&self.chosen_profile) {
            Some(name) => book.find(name).cloned(),
            None => Ok(book.last_used().clone()),
        }
    }
}
