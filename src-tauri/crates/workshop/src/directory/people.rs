//! Users, groups and the sign-in log.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use super::{Admin, segment};
use crate::objects::{text, time};
use crate::{Event, Result, Workshop};

#[derive(Clone, Debug, Serialize, TS)]
pub struct User {
    pub id: String,
    pub name: String,
    pub sign_in_name: String,
    pub enabled: bool,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Group {
    pub id: String,
    pub name: String,
    /// Users' IDs.
    pub members: Vec<String>,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum PeopleChange {
    SetUserEnabled { id: String, enabled: bool },
    CreateGroup { name: String },
    DeleteGroup { id: String },
    SetMember { group_id: String, user_id: String, member: bool },
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct SignIn {
    pub id: String,
    pub at: Option<i64>,
    pub app: String,
    pub client_id: String,
    pub resource: String,
    /// Empty for an app that signs in as itself.
    pub user: String,
    pub grant: String,
    pub correlation_id: String,
    /// The AADSTS code; null for a success.
    pub code: Option<u64>,
    pub reason: String,
    pub fix: Option<String>,
}

impl Workshop {
    pub async fn change_people(&self, change: PeopleChange) -> Result<()> {
        let admin = self.admin().await?;
        let (method, path, body) = match change {
            PeopleChange::SetUserEnabled { id, enabled } => {
                ("PATCH", format!("/users/{}", segment(&id)), Some(json!({"accountEnabled": enabled})))
            }
            PeopleChange::CreateGroup { name } => {
                let nickname = uuid::Uuid::new_v4().simple().to_string();
                let group = json!({"displayName": name.trim(), "mailEnabled": false, "mailNickname": nickname, "securityEnabled": true});
                ("POST", "/groups".to_owned(), Some(group))
            }
            PeopleChange::DeleteGroup { id } => ("DELETE", format!("/groups/{}", segment(&id)), None),
            PeopleChange::SetMember { group_id, user_id, member: true } => {
                let user = format!("{}/v1.0/directoryObjects/{}", admin.graph.url, segment(&user_id));
                ("POST", format!("/groups/{}/members/$ref", segment(&group_id)), Some(json!({"@odata.id": user})))
            }
            PeopleChange::SetMember { group_id, user_id, member: false } => {
                ("DELETE", format!("/groups/{}/members/{}/$ref", segment(&group_id), segment(&user_id)), None)
            }
        };
        admin.send(method, &path, body).await?;
        self.emit(Event::Changed);
        Ok(())
    }

    /// Newest first, without this app's own reading of the directory.
    pub async fn sign_in_log(&self) -> Result<Vec<SignIn>> {
        let admin = self.admin().await?;
        let entry = |entry: &Value| {
            let code = entry["status"]["errorCode"].as_u64().filter(|&code| code != 0);
            SignIn {
                id: text(entry, "id").into(),
                at: time(entry, "createdDateTime"),
                app: text(entry, "appDisplayName").into(),
                client_id: text(entry, "appId").into(),
                resource: text(entry, "resourceDisplayName").into(),
                user: text(entry, "userPrincipalName").into(),
                grant: text(entry, "grantType").into(),
                correlation_id: text(entry, "correlationId").into(),
                code,
                reason: code.map(|_| text(&entry["status"], "failureReason")).unwrap_or_default().into(),
                fix: code.and_then(token::error_entry).map(|known| known.fix.clone()),
            }
        };
        let entries = admin.list("/auditLogs/signIns").await?;
        Ok(entries
            .iter()
            .map(entry)
            .filter(|entry| entry.code.is_some() || Some(&entry.client_id) != admin.target.admin.as_ref())
            .collect())
    }
}

impl Admin {
    pub(super) async fn people(&self) -> Result<(Vec<User>, Vec<Group>)> {
        let group = |group: &Value| Group {
            id: text(group, "id").into(),
            name: text(group, "displayName").into(),
            members: Vec::new(),
        };
        let mut groups: Vec<Group> = self.list("/groups").await?.iter().map(group).collect();
        let mut users = Vec::new();
        // Graph leaves accountEnabled out unless it is asked for.
        for user in self.list("/users?$select=id,displayName,userPrincipalName,accountEnabled").await? {
            let id = text(&user, "id").to_owned();
            let joined = self.list(&format!("/users/{id}/memberOf")).await?;
            for group in groups.iter_mut().filter(|group| joined.iter().any(|joined| joined["id"] == *group.id)) {
                group.members.push(id.clone());
            }
            let (name, sign_in_name) = (text(&user, "displayName").into(), text(&user, "userPrincipalName").into());
            users.push(User { id, name, sign_in_name, enabled: user["accountEnabled"] != false });
        }
        Ok((users, groups))
    }
}
