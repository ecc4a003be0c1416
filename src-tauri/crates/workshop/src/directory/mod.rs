//! The Directory screen: the practice tenant in the admin center's words, through its Graph.

mod app_change;
mod credentials;
mod enterprise_app;
mod people;
mod registration;
mod workloads;

use flows::Graph;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

pub use app_change::{AppChange, NewSecret};
pub use credentials::RegisteredCertificate;
pub(crate) use credentials::thumbprint;
pub use enterprise_app::{Assignment, Consent, EnterpriseApp};
pub use people::{Group, PeopleChange, SignIn, User};
pub use registration::{
    AppRole, AuthorizedClient, ClientSecret, OfferedApi, Permission, PermissionKind, Platform, Redirect, Registration,
    Scope,
};
pub use workloads::{HostIdentity, Workloads};

use crate::objects::{equals, text, time};
use crate::target::Target;
use crate::{Problem, Result, Workshop};

/// A page of an app registration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Section {
    Overview,
    Authentication,
    CertificatesAndSecrets,
    TokenConfiguration,
    ApiPermissions,
    ExposeAnApi,
    AppRoles,
    Manifest,
}

impl Section {
    /// Its title in the admin center, and its name in the admin center's links.
    pub(crate) fn title_and_blade(self) -> (&'static str, &'static str) {
        match self {
            Self::Overview => ("Overview", "Overview"),
            Self::Authentication => ("Authentication", "Authentication"),
            Self::CertificatesAndSecrets => ("Certificates & secrets", "Credentials"),
            Self::TokenConfiguration => ("Token configuration", "TokenConfiguration"),
            Self::ApiPermissions => ("API permissions", "CallAnAPI"),
            Self::ExposeAnApi => ("Expose an API", "ProtectAnAPI"),
            Self::AppRoles => ("App roles", "AppRoles"),
            Self::Manifest => ("Manifest", "Manifest"),
        }
    }
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Directory {
    pub tenant_id: String,
    pub registrations: Vec<AppSummary>,
    pub enterprise_apps: Vec<AppSummary>,
    pub users: Vec<User>,
    pub groups: Vec<Group>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct AppSummary {
    pub name: String,
    pub client_id: String,
    /// Of the registration in `registrations`, and of the service principal in `enterprise_apps`.
    pub object_id: String,
    pub created_at: Option<i64>,
}

/// The practice Graph, as `workshop-admin`.
pub(crate) struct Admin {
    pub graph: Graph,
    pub target: Target,
}

impl Workshop {
    pub async fn directory(&self) -> Result<Directory> {
        let admin = self.admin().await?;
        let summary = |app: &Value| AppSummary {
            name: text(app, "displayName").into(),
            client_id: text(app, "appId").into(),
            object_id: text(app, "id").into(),
            created_at: time(app, "createdDateTime"),
        };
        let sorted = |apps: Vec<Value>| {
            let mut apps: Vec<AppSummary> = apps.iter().map(summary).collect();
            apps.sort_by_key(|app| app.name.to_lowercase());
            apps
        };
        let (users, groups) = admin.people().await?;
        Ok(Directory {
            tenant_id: admin.target.profile.tenant.clone(),
            registrations: sorted(admin.list("/applications").await?),
            enterprise_apps: sorted(admin.list("/servicePrincipals").await?),
            users,
            groups,
        })
    }

    pub(crate) async fn admin(&self) -> Result<Admin> {
        let target = self.practice().await?;
        Ok(Admin { graph: self.graph_for_reading(&target).await?, target })
    }
}

impl Admin {
    pub async fn list(&self, path: &str) -> Result<Vec<Value>> {
        Ok(self.graph.list(path, None).await?)
    }

    pub async fn send(&self, method: &str, path: &str, body: Option<Value>) -> Result<Value> {
        self.graph.send(method, path, body.as_ref()).await.map_err(|error| match error {
            // The practice Graph words its refusals for the learner.
            flows::Error::Graph { status: 400..500, message, .. } => Problem::invalid(message, "Nothing was changed."),
            error => error.into(),
        })
    }

    /// The registration or service principal with a client ID.
    async fn find(&self, collection: &str, client_id: &str) -> Result<Option<Value>> {
        Ok(self.graph.list(collection, Some(&equals("appId", client_id))).await?.pop())
    }

    async fn need(&self, collection: &str, client_id: &str) -> Result<Value> {
        self.find(collection, client_id).await?.ok_or_else(|| {
            let (what, fix) = match collection {
                "/applications" => ("registration", "It may have been deleted; go back to the list."),
                _ => ("service principal", "Create it from the registration's Overview."),
            };
            Problem::new("not_found", format!("The practice tenant has no {what} for {client_id}."), fix)
        })
    }

    /// What the service principal `id` was granted: its permission grants, and its app role assignments.
    async fn granted(&self, id: &str) -> Result<(Vec<Value>, Vec<Value>)> {
        let grants = self.graph.list("/oauth2PermissionGrants", Some(&equals("clientId", id))).await?;
        Ok((grants, self.list(&format!("/servicePrincipals/{id}/appRoleAssignments")).await?))
    }
}

/// The display name of the object whose `property` is `id`, or else that ID.
fn name_of(objects: &[Value], property: &str, id: &Value) -> String {
    let named = objects.iter().find(|object| object[property] == *id);
    named.map_or(id.as_str().unwrap_or_default(), |object| text(object, "displayName")).to_owned()
}

/// An ID from the window, made safe to stand in a path.
fn segment(id: &str) -> String {
    url::form_urlencoded::byte_serialize(id.as_bytes()).collect()
}
