//! One app registration, page by page.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use super::{RegisteredCertificate, name_of};
use crate::objects::{items, strings, text, time};
use crate::{Result, Workshop};

#[derive(Clone, Debug, Serialize, TS)]
pub struct Registration {
    pub name: String,
    pub client_id: String,
    pub object_id: String,
    /// Null while it has no service principal.
    pub principal_id: Option<String>,
    pub identifier_uri: Option<String>,
    pub redirects: Vec<Redirect>,
    pub allow_public_client: bool,
    pub secrets: Vec<ClientSecret>,
    pub certificates: Vec<RegisteredCertificate>,
    pub federated_credentials: Vec<federation::Credential>,
    /// `groupMembershipClaims`: null, `SecurityGroup`, `ApplicationGroup` or `All`.
    pub group_claims: Option<String>,
    pub permissions: Vec<Permission>,
    /// What "Add a permission" offers.
    pub apis: Vec<OfferedApi>,
    pub scopes: Vec<Scope>,
    pub authorized_clients: Vec<AuthorizedClient>,
    pub roles: Vec<AppRole>,
    /// JSON, in Microsoft Graph's format.
    pub manifest: String,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Redirect {
    pub uri: String,
    pub platform: Platform,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Platform {
    Desktop,
    Spa,
    Web,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct ClientSecret {
    pub id: String,
    pub description: String,
    /// The first three characters of its value.
    pub hint: String,
    pub expires_at: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum PermissionKind {
    Delegated,
    Application,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Permission {
    pub api_client_id: String,
    pub api_name: String,
    pub id: String,
    pub value: String,
    pub kind: PermissionKind,
    pub needs_admin: bool,
    /// False for one that is granted although the registration does not list it.
    pub listed: bool,
    /// Whether an administrator granted it for the whole tenant.
    pub granted: bool,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct OfferedApi {
    pub name: String,
    pub client_id: String,
    pub permissions: Vec<Permission>,
}

/// To add one, leave `id` empty.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Scope {
    pub id: String,
    pub value: String,
    pub display_name: String,
    pub admins_only: bool,
    pub enabled: bool,
}

/// To add one, leave `id` empty.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct AppRole {
    pub id: String,
    pub value: String,
    pub display_name: String,
    pub for_users: bool,
    pub for_apps: bool,
    pub enabled: bool,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct AuthorizedClient {
    pub name: String,
    pub client_id: String,
    pub scope_ids: Vec<String>,
}

impl Platform {
    /// Where a registration keeps this platform's redirect URIs.
    pub(super) fn pointer(self) -> &'static str {
        match self {
            Self::Desktop => "/publicClient/redirectUris",
            Self::Spa => "/spa/redirectUris",
            Self::Web => "/web/redirectUris",
        }
    }
}

impl PermissionKind {
    /// Its `type` under `requiredResourceAccess`.
    pub(super) fn in_graph(self) -> &'static str {
        if self == Self::Delegated { "Scope" } else { "Role" }
    }
}

impl AppRole {
    pub(super) fn all_of(app: &Value) -> Vec<Self> {
        let role = |role: &Value| Self {
            id: text(role, "id").into(),
            value: text(role, "value").into(),
            display_name: text(role, "displayName").into(),
            for_users: strings(role, "/allowedMemberTypes").contains(&"User"),
            for_apps: strings(role, "/allowedMemberTypes").contains(&"Application"),
            enabled: role["isEnabled"] != false,
        };
        items(app, "/appRoles").iter().map(role).collect()
    }
}

impl Scope {
    fn all_in(scopes: &[Value]) -> Vec<Self> {
        let scope = |scope: &Value| Self {
            id: text(scope, "id").into(),
            value: text(scope, "value").into(),
            display_name: text(scope, "adminConsentDisplayName").into(),
            admins_only: scope["type"] == "Admin",
            enabled: scope["isEnabled"] != false,
        };
        scopes.iter().map(scope).collect()
    }
}

impl Workshop {
    pub async fn registration(&self, client_id: String) -> Result<Registration> {
        let admin = self.admin().await?;
        let (app, principals) =
            (admin.need("/applications", &client_id).await?, admin.list("/servicePrincipals").await?);
        let principal_id = principals
            .iter()
            .find(|principal| principal["appId"] == app["appId"])
            .map(|own| text(own, "id").to_owned());
        let (grants, assignments) = match &principal_id {
            Some(id) => admin.granted(id).await?,
            None => Default::default(),
        };
        let mut apis: Vec<OfferedApi> =
            principals.iter().map(|api| offered(api, &app, &grants, &assignments)).collect();
        apis.retain(|api| !api.permissions.is_empty());
        let redirects = [Platform::Desktop, Platform::Spa, Platform::Web].into_iter().flat_map(|platform| {
            strings(&app, platform.pointer()).into_iter().map(move |uri| Redirect { uri: uri.into(), platform })
        });
        let secret = |secret: &Value| ClientSecret {
            id: text(secret, "keyId").into(),
            description: text(secret, "displayName").into(),
            hint: text(secret, "hint").into(),
            expires_at: time(secret, "endDateTime"),
        };
        let authorized = |entry: &Value| AuthorizedClient {
            name: name_of(&principals, "appId", &entry["appId"]),
            client_id: text(entry, "appId").into(),
            scope_ids: strings(entry, "/delegatedPermissionIds").into_iter().map(str::to_owned).collect(),
        };
        Ok(Registration {
            name: text(&app, "displayName").into(),
            client_id,
            object_id: text(&app, "id").into(),
            principal_id,
            identifier_uri: strings(&app, "/identifierUris").first().map(|&uri| uri.into()),
            redirects: redirects.collect(),
            allow_public_client: app["isFallbackPublicClient"] == true,
            secrets: items(&app, "/passwordCredentials").iter().map(secret).collect(),
            certificates: RegisteredCertificate::all_of(&app),
            federated_credentials: admin.federated_credentials(&format!("/applications/{}", text(&app, "id"))).await?,
            group_claims: app["groupMembershipClaims"].as_str().filter(|&claims| claims != "None").map(str::to_owned),
            permissions: apis
                .iter()
                .flat_map(|api| &api.permissions)
                .filter(|p| p.listed || p.granted)
                .cloned()
                .collect(),
            apis,
            scopes: Scope::all_in(items(&app, "/api/oauth2PermissionScopes")),
            authorized_clients: items(&app, "/api/preAuthorizedApplications").iter().map(authorized).collect(),
            roles: AppRole::all_of(&app),
            manifest: format!("{app:#}"),
        })
    }
}

/// The permissions that the service principal `api` offers, and how `app` stands to each.
pub(super) fn offered(api: &Value, app: &Value, grants: &[Value], assignments: &[Value]) -> OfferedApi {
    let entries = items(app, "/requiredResourceAccess").iter().filter(|entry| entry["resourceAppId"] == api["appId"]);
    let listed: Vec<&Value> = entries.flat_map(|entry| items(entry, "/resourceAccess")).collect();
    let permission = |id: String, value: String, kind: PermissionKind, needs_admin, granted| Permission {
        api_client_id: text(api, "appId").into(),
        api_name: text(api, "displayName").into(),
        listed: listed.iter().any(|access| access["id"] == *id && access["type"] == kind.in_graph()),
        id,
        value,
        kind,
        needs_admin,
        granted,
    };
    let tenant_wide =
        grants.iter().filter(|grant| grant["resourceId"] == api["id"] && grant["consentType"] == "AllPrincipals");
    let consented: Vec<&str> = tenant_wide.flat_map(|grant| text(grant, "scope").split_whitespace()).collect();
    let scopes =
        Scope::all_in(items(api, "/oauth2PermissionScopes")).into_iter().filter(|scope| scope.enabled).map(|scope| {
            let granted = consented.contains(&&*scope.value);
            permission(scope.id, scope.value, PermissionKind::Delegated, scope.admins_only, granted)
        });
    let roles = AppRole::all_of(api).into_iter().filter(|role| role.enabled && role.for_apps).map(|role| {
        let granted = assignments.iter().any(|held| held["resourceId"] == api["id"] && held["appRoleId"] == *role.id);
        permission(role.id, role.value, PermissionKind::Application, true, granted)
    });
    OfferedApi {
        name: text(api, "displayName").into(),
        client_id: text(api, "appId").into(),
        permissions: scopes.chain(roles).collect(),
    }
}
