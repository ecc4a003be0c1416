//! The practice subscriptions' role assignments, through their Resource Manager as `workshop-admin`.

use flows::{Actor, Hop, Request, Trace};
use rbac::{Access, Assignment, Roles, Scope};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use crate::objects::{items, text};
use crate::target::Target;
use crate::{Event, Fact, Problem, Result, Workshop};

const ASSIGNMENTS: &str = "providers/Microsoft.Authorization/roleAssignments";

#[derive(Clone, Debug, Serialize, TS)]
pub struct Subscription {
    pub id: String,
    pub tenant: String,
    pub assignments: Vec<HeldRole>,
    /// Names with their object IDs.
    pub principals: Vec<Fact>,
    /// Such as "Resource group workshop", with its ID.
    pub scopes: Vec<Fact>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct HeldRole {
    pub id: String,
    pub principal_id: String,
    pub principal: String,
    pub role: String,
    pub scope: String,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum RoleChange {
    Assign { principal_id: String, role: String, scope: String },
    Remove { id: String },
}

impl Workshop {
    /// The practice tenant's, then the second tenant's.
    pub async fn subscriptions(&self) -> Result<Vec<Subscription>> {
        let mut all = Vec::new();
        for (id, target) in self.practice_tenants().await? {
            let graph = self.graph_for_reading(&target).await?;
            let mut principals = Vec::new();
            for path in ["/users", "/groups", "/servicePrincipals"] {
                let own = graph
                    .list(path, None)
                    .await?
                    .into_iter()
                    .filter(|one| !token::is_microsoft_app(text(one, "appId")));
                principals.extend(own.map(|one| Fact::new(text(&one, "displayName"), text(&one, "id"))));
            }
            let root = format!("/subscriptions/{id}");
            let held = |one: &Value| {
                let field = |name| text(&one["properties"], name).to_owned();
                let (principal_id, role_id) = (field("principalId"), field("roleDefinitionId"));
                HeldRole {
                    id: text(one, "id").to_owned(),
                    principal: principals
                        .iter()
                        .find(|known| known.value == principal_id)
                        .map_or("Deleted principal", |known| &known.name)
                        .to_owned(),
                    role: role_id
                        .rsplit('/')
                        .next()
                        .and_then(|id| Roles::built_in().find(id))
                        .map_or(role_id.clone(), |role| role.name.clone()),
                    scope: field("scope"),
                    principal_id,
                }
            };
            let assignments =
                items(&self.manage(&target, "GET", &format!("{root}/{ASSIGNMENTS}"), None).await?, "/value")
                    .iter()
                    .map(held)
                    .collect();
            let known = target
                .practice
                .iter()
                .flat_map(|info| &info.tenant.azure.scopes)
                .filter(|scope| scope.starts_with(&format!("{root}/")));
            let scopes = [&root].into_iter().chain(known).map(|scope| Fact::new(scope_label(scope), scope)).collect();
            all.push(Subscription {
                tenant: target.name_of(&target.profile.tenant).to_owned(),
                id,
                assignments,
                principals,
                scopes,
            });
        }
        Ok(all)
    }

    pub async fn change_azure_role(&self, change: RoleChange) -> Result<()> {
        let (method, path, body) = match change {
            RoleChange::Remove { id } => ("DELETE", id, None),
            RoleChange::Assign { principal_id, role, scope } => {
                let role = Roles::built_in()
                    .find(&role)
                    .ok_or_else(|| Problem::invalid(format!("There is no role “{role}”."), "Choose a built-in one."))?;
                let properties = json!({"principalId": principal_id, "roleDefinitionId": format!("/providers/Microsoft.Authorization/roleDefinitions/{}", role.id)});
                (
                    "PUT",
                    format!("{scope}/{ASSIGNMENTS}/{}", uuid::Uuid::new_v4()),
                    Some(json!({ "properties": properties })),
                )
            }
        };
        let owner = self
            .practice_tenants()
            .await?
            .into_iter()
            .find(|(id, _)| path.starts_with(&format!("/subscriptions/{id}/")));
        let (_, target) = owner.ok_or_else(|| {
            Problem::invalid("That scope is in neither practice subscription.", "Choose one from the list.")
        })?;
        self.manage(&target, method, &path, body).await?;
        self.emit(Event::Changed);
        Ok(())
    }

    /// What decides access in the practice subscriptions.
    pub async fn practice_access(&self) -> Result<Access> {
        let mut access = Access::default();
        for HeldRole { id, principal_id, principal, role, scope } in
            self.subscriptions().await?.into_iter().flat_map(|one| one.assignments)
        {
            access.assignments.push(Assignment {
                id,
                principal_name: principal,
                role_name: role,
                ..Assignment::new(&principal_id, "", Scope::parse(&scope)?)
            });
        }
        let (admin, mut memberships) = (self.admin().await?, Vec::new());
        for group in admin.list("/groups").await?.iter().map(|group| text(group, "id")) {
            if access.assignments.iter().any(|one| one.principal_id == group) {
                let members = admin.list(&format!("/groups/{group}/members")).await?;
                memberships
                    .extend(members.iter().map(|member| (Some(text(member, "id").to_owned()), group.to_owned())));
            }
        }
        access.add_memberships(memberships);
        Ok(access)
    }

    /// Each subscription's ID, with the way into its tenant.
    async fn practice_tenants(&self) -> Result<Vec<(String, Target)>> {
        let first = self.practice().await?;
        let Some(info) = first.practice.clone() else { return Ok(Vec::new()) };
        let partner = &info.tenant.partner;
        let mut second = first.in_tenant(Some(&partner.tenant_id))?.into_owned();
        (second.tenant_key, second.profile.tenant) = (partner.tenant_id.clone(), partner.tenant_id.clone());
        Ok(vec![(info.tenant.azure.subscription_id.clone(), first), (partner.subscription_id.clone(), second)])
    }

    async fn manage(&self, target: &Target, method: &str, path: &str, body: Option<Value>) -> Result<Value> {
        let manager = target.practice.as_ref().map_or("", |info| &info.tenant.arm_url);
        let request =
            Request::for_json(method, flows::secure_url(&format!("{manager}{path}?api-version=2022-04-01"), "scope")?);
        let request = body.into_iter().fold(request, |request, body| request.text(&body.to_string()));
        let request = request.bearer(&self.admin_token(target, manager).await?);
        let reply = target.http.send(Hop::new(Actor::App, Actor::Azure, "", ""), &request, &Trace::off()).await?;
        if reply.status == 401 {
            self.forget_graph_tokens(target);
        }
        let body = reply.json().unwrap_or_default();
        if reply.is_success() {
            Ok(body)
        } else {
            Err(Problem::invalid(text(&body["error"], "message"), "Nothing was changed."))
        }
    }
}

/// Such as "Container reports".
pub(crate) fn scope_label(scope: &str) -> String {
    let mut segments = scope.rsplit('/');
    let (name, kind) = (segments.next().unwrap_or_default(), segments.next().unwrap_or_default());
    let kind = match kind {
        "subscriptions" => return "Subscription".to_owned(),
        "resourceGroups" => "Resource group",
        "vaults" => "Key vault",
        "secrets" => "Secret",
        "storageAccounts" => "Storage account",
        "containers" => "Container",
        _ => "Resource",
    };
    format!("{kind} {name}")
}
