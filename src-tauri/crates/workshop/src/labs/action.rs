//! What a lab does to break the tenant, and to fix it.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use crate::objects::text;
use crate::practice_host::API;
use crate::{
    AppChange, Flow, Mode, PRACTICE, PeopleChange, Problem, ProfileDraft, Result, RoleChange, RunOptions, RunRequest,
    Then, Workshop,
};

/// As written, with `{name}` for IDs that differ from one folder to the next.
#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct Action(Value);

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case", deny_unknown_fields)]
enum Filled {
    /// A button of the Directory screen.
    App {
        app: String,
        change: AppChange,
    },
    People {
        change: PeopleChange,
    },
    /// A Graph PATCH of the registration.
    Patch {
        app: String,
        body: Value,
    },
    Profile {
        values: BTreeMap<String, String>,
    },
    /// A new secret for the profile; with `keep_id`, its ID is kept in place of its value.
    Secret {
        app: String,
        days: i64,
        #[serde(default)]
        keep_id: bool,
    },
    Control {
        name: String,
        body: Value,
    },
    #[serde(rename = "azure-role")]
    AzureRole {
        change: RoleChange,
    },
    /// Gets a token, as a first deployment would.
    Token {
        flow: Flow,
    },
}

impl Workshop {
    pub(super) async fn act(&self, actions: &[Action]) -> Result<()> {
        for Action(written) in actions {
            let filled = self.filled(&written.to_string()).await?;
            let action = serde_json::from_str(&filled).map_err(|error| {
                Problem::invalid(format!("The lab has a faulty action: {error}."), "Correct content/labs.toml.")
            })?;
            self.carry_out(action).await?;
        }
        Ok(())
    }

    pub(super) async fn filled(&self, text: &str) -> Result<String> {
        Ok(self
            .lab_ids()
            .await?
            .iter()
            .fold(text.to_owned(), |text, (name, id)| text.replace(&format!("{{{name}}}"), id)))
    }

    async fn carry_out(&self, action: Filled) -> Result<()> {
        let admin = self.admin().await?;
        let path = |app: &str| format!("/applications(appId='{app}')");
        let set = async |values| self.save_profile(Some(PRACTICE.to_owned()), ProfileDraft { values }).await.map(drop);
        match action {
            Filled::App { app, change } => admin.change_app(&app, change).await.map(drop),
            Filled::People { change } => self.change_people(change).await,
            Filled::Patch { app, body } => admin.send("PATCH", &path(&app), Some(body)).await.map(drop),
            Filled::AzureRole { change } => self.change_azure_role(change).await,
            Filled::Profile { values } => set(values).await,
            Filled::Secret { app, days, keep_id } => {
                let secret = admin.add_secret(&app, &path(&app), "Deployment", days).await?;
                let value = if keep_id { secret.id } else { secret.value };
                set(secret.profile_field.map(|field| (field.to_owned(), value)).into_iter().collect()).await
            }
            Filled::Token { flow } => {
                let options = RunOptions { then: Then::Stop, ..RunOptions::default() };
                self.run_flow_on(admin.target, RunRequest::new(flow, Mode::Fresh), options)
                    .await?
                    .problem
                    .map_or(Ok(()), Err)
            }
            Filled::Control { name, body } => self.practice.control("POST", &name, Some(body)).await.map(drop),
        }
    }

    /// Apps' client IDs and users' and groups' object IDs by name, and the API's permissions by value.
    async fn lab_ids(&self) -> Result<Vec<(String, String)>> {
        let (admin, mut ids) = (self.admin().await?, Vec::new());
        let (apps, principals) = (admin.list("/applications").await?, admin.list("/servicePrincipals").await?);
        let mut add = |objects: &[Value], name: &str, id: &str| {
            ids.extend(objects.iter().map(|object| (text(object, name).to_owned(), text(object, id).to_owned())));
        };
        add(&principals, "displayName", "appId");
        add(&admin.list("/users").await?, "displayName", "id");
        add(&admin.list("/groups").await?, "displayName", "id");
        for api in apps.iter().filter(|app| app["displayName"] == API) {
            add(crate::objects::items(api, "/appRoles"), "value", "id");
            add(crate::objects::items(api, "/api/oauth2PermissionScopes"), "value", "id");
        }
        ids.extend(principals.iter().map(|principal| {
            (format!("principal {}", text(principal, "displayName")), text(principal, "id").to_owned())
        }));
        let tenant = self.practice.reach().await?.0.tenant;
        ids.extend([
            ("cluster".to_owned(), tenant.workload_identity.issuer),
            ("partner".to_owned(), tenant.partner.tenant_id),
            ("partner subscription".to_owned(), tenant.partner.subscription_id),
        ]);
        ids.extend(tenant.partner.apps.into_iter().map(|(name, app)| (name, app.client_id)));
        ids.extend(tenant.azure.scopes.into_iter().map(|scope| (crate::azure::scope_label(&scope), scope)));
        Ok(ids)
    }
}
