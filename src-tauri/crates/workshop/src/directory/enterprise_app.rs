//! One enterprise application: an app's service principal, and what is granted to and on it.

use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use super::{AppRole, name_of};
use crate::objects::text;
use crate::{Result, Workshop};

#[derive(Clone, Debug, Serialize, TS)]
pub struct EnterpriseApp {
    pub name: String,
    pub client_id: String,
    pub object_id: String,
    /// False for an app of another tenant, such as Microsoft Graph.
    pub has_registration: bool,
    pub enabled: bool,
    pub assignment_required: bool,
    pub roles: Vec<AppRole>,
    /// Who holds its roles.
    pub assignments: Vec<Assignment>,
    /// What it may do with other APIs for users.
    pub consents: Vec<Consent>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Assignment {
    pub id: String,
    pub holder: String,
    /// `User`, `Group` or `ServicePrincipal`.
    pub holder_type: String,
    pub role: String,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Consent {
    pub id: String,
    pub api_name: String,
    pub scopes: Vec<String>,
    /// The user who consented; null for an administrator's consent for everyone.
    pub user: Option<String>,
}

impl Workshop {
    pub async fn enterprise_app(&self, client_id: String) -> Result<EnterpriseApp> {
        let admin = self.admin().await?;
        let principal = admin.need("/servicePrincipals", &client_id).await?;
        let (id, roles) = (text(&principal, "id"), AppRole::all_of(&principal));
        let (principals, users) = (admin.list("/servicePrincipals").await?, admin.list("/users").await?);
        let assignment = |held: &Value| Assignment {
            id: text(held, "id").into(),
            holder: text(held, "principalDisplayName").into(),
            holder_type: text(held, "principalType").into(),
            role: roles
                .iter()
                .find(|role| held["appRoleId"] == *role.id)
                .map_or("Default Access", |role| &role.value)
                .into(),
        };
        let consent = |grant: &Value| Consent {
            id: text(grant, "id").into(),
            api_name: name_of(&principals, "id", &grant["resourceId"]),
            scopes: text(grant, "scope").split_whitespace().map(str::to_owned).collect(),
            user: grant["principalId"].is_string().then(|| name_of(&users, "id", &grant["principalId"])),
        };
        Ok(EnterpriseApp {
            name: text(&principal, "displayName").into(),
            has_registration: admin.find("/applications", &client_id).await?.is_some(),
            client_id,
            object_id: id.to_owned(),
            enabled: principal["accountEnabled"] != false,
            assignment_required: principal["appRoleAssignmentRequired"] == true,
            assignments: admin
                .list(&format!("/servicePrincipals/{id}/appRoleAssignedTo"))
                .await?
                .iter()
                .map(assignment)
                .collect(),
            consents: admin.granted(id).await?.0.iter().map(consent).collect(),
            roles,
        })
    }
}
