//! Directory objects, with the names and nesting that Microsoft Graph gives them.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use support::files::Stored;
use uuid::Uuid;

/// The whole directory, as it is stored.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Objects {
    pub tenant_id: Uuid,
    /// New at each reset. A refresh token from another generation is revoked.
    pub generation: Uuid,
    pub applications: Vec<Application>,
    pub service_principals: Vec<ServicePrincipal>,
    pub app_role_assignments: Vec<AppRoleAssignment>,
    pub oauth2_permission_grants: Vec<PermissionGrant>,
    pub users: Vec<User>,
    pub groups: Vec<Group>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Application {
    pub id: Uuid,
    pub app_id: Uuid,
    pub display_name: String,
    pub sign_in_audience: SignInAudience,
    pub identifier_uris: Vec<String>,
    pub is_fallback_public_client: bool,
    pub api: Api,
    pub app_roles: Vec<AppRole>,
    pub password_credentials: Vec<PasswordCredential>,
    pub required_resource_access: Vec<RequiredResourceAccess>,
    pub public_client: Redirects,
    pub spa: Redirects,
    pub web: Redirects,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum SignInAudience {
    #[default]
    #[serde(rename = "AzureADMyOrg")]
    ThisTenant,
    #[serde(rename = "AzureADMultipleOrgs")]
    AnyTenant,
    #[serde(rename = "AzureADandPersonalMicrosoftAccount")]
    AnyAccount,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Api {
    pub requested_access_token_version: Option<u8>,
    pub oauth2_permission_scopes: Vec<PermissionScope>,
    pub known_client_applications: Vec<Uuid>,
    pub pre_authorized_applications: Vec<PreAuthorizedApplication>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PermissionScope {
    pub id: Uuid,
    pub value: String,
    #[serde(rename = "type")]
    pub consent_by: ConsentBy,
    pub is_enabled: bool,
    pub admin_consent_display_name: String,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum ConsentBy {
    User,
    Admin,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PreAuthorizedApplication {
    pub app_id: Uuid,
    pub delegated_permission_ids: Vec<Uuid>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AppRole {
    pub id: Uuid,
    pub value: String,
    pub display_name: String,
    pub allowed_member_types: Vec<MemberType>,
    pub is_enabled: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum MemberType {
    User,
    Application,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PasswordCredential {
    pub key_id: Uuid,
    pub display_name: String,
    pub hint: String,
    pub end_date_time: Timestamp,
    /// Not in Graph. Secrets are long and random, so a fast hash is enough.
    pub secret_sha256: String,
}

/// What an app asks for. It grants nothing.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct RequiredResourceAccess {
    pub resource_app_id: Uuid,
    pub resource_access: Vec<ResourceAccess>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", content = "id")]
pub enum ResourceAccess {
    Scope(Uuid),
    Role(Uuid),
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Redirects {
    pub redirect_uris: Vec<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ServicePrincipal {
    pub id: Uuid,
    pub app_id: Uuid,
    pub account_enabled: bool,
    pub app_role_assignment_required: bool,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AppRoleAssignment {
    pub id: String,
    /// A user, a group or a service principal.
    pub principal_id: Uuid,
    /// The API's service principal.
    pub resource_id: Uuid,
    pub app_role_id: Uuid,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PermissionGrant {
    pub id: String,
    /// The client's service principal, not its client ID.
    pub client_id: Uuid,
    /// The user who consented. `None` is Graph's `consentType` `AllPrincipals`.
    pub principal_id: Option<Uuid>,
    pub resource_id: Uuid,
    /// Scope values, separated by spaces.
    pub scope: String,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct User {
    pub id: Uuid,
    pub user_principal_name: String,
    pub display_name: String,
    pub given_name: String,
    pub surname: String,
    pub mail: Option<String>,
    pub account_enabled: bool,
    /// Not in Graph: it stands for a directory role that may consent for everyone.
    pub is_administrator: bool,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Group {
    pub id: Uuid,
    pub display_name: String,
    pub members: Vec<Uuid>,
}

impl Stored for Objects {
    const FORMAT: u64 = 1;
}

impl Objects {
    /// Records consent to one scope, for one user or for all.
    pub fn grant(&mut self, client_id: Uuid, resource_id: Uuid, principal_id: Option<Uuid>, scope: &str) {
        let grants = &mut self.oauth2_permission_grants;
        let key = (client_id, resource_id, principal_id);
        match grants.iter_mut().find(|grant| (grant.client_id, grant.resource_id, grant.principal_id) == key) {
            Some(grant) if grant.includes(scope) => {}
            Some(grant) => grant.scope = format!("{} {scope}", grant.scope),
            None => {
                let id = crate::crypto::random_text::<32>();
                grants.push(PermissionGrant { id, client_id, principal_id, resource_id, scope: scope.to_owned() });
            }
        }
    }

    pub fn assign(&mut self, principal_id: Uuid, resource_id: Uuid, app_role_id: Uuid) {
        let assignments = &mut self.app_role_assignments;
        let key = (principal_id, resource_id, app_role_id);
        if !assignments.iter().any(|held| (held.principal_id, held.resource_id, held.app_role_id) == key) {
            let id = crate::crypto::random_text::<32>();
            assignments.push(AppRoleAssignment { id, principal_id, resource_id, app_role_id });
        }
    }
}

impl Application {
    /// The scopes that can be asked for.
    pub fn scopes(&self) -> impl Iterator<Item = &PermissionScope> {
        self.api.oauth2_permission_scopes.iter().filter(|scope| scope.is_enabled)
    }

    /// The roles that this kind of principal can hold.
    pub fn roles_for(&self, member: MemberType) -> impl Iterator<Item = &AppRole> {
        self.app_roles.iter().filter(move |role| role.is_enabled && role.allowed_member_types.contains(&member))
    }
}

impl PermissionScope {
    pub fn new(id: Uuid, value: &str, consent_by: ConsentBy, text: &str) -> Self {
        Self { id, value: value.into(), consent_by, is_enabled: true, admin_consent_display_name: text.into() }
    }
}

impl AppRole {
    pub fn new(id: Uuid, value: &str, member: MemberType, text: &str) -> Self {
        Self {
            id,
            value: value.into(),
            display_name: text.into(),
            allowed_member_types: vec![member],
            is_enabled: true,
        }
    }
}

impl PermissionGrant {
    pub fn includes(&self, scope: &str) -> bool {
        self.scope.split_whitespace().any(|granted| granted.eq_ignore_ascii_case(scope))
    }
}
