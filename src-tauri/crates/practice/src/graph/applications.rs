//! `/applications`.

use jiff::{SignedDuration, Timestamp};
use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use super::failure::{bad_request, not_found};
use super::{Graph, Key, Need, Reply, Result, credentials, rules};
use crate::crypto;
use crate::directory::{Application, DOMAIN, Objects, PasswordCredential, SignInAudience};
use crate::folder::new_secret;

const FILTERABLE: &[&str] = &["id", "appId", "displayName", "signInAudience", "identifierUris/any", "tags/any"];
const FEDERATED: &str = "federatedIdentityCredentials";
const READ_ONLY: [&str; 6] = [FEDERATED, "id", "appId", "createdDateTime", "publisherDomain", "passwordCredentials"];

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
struct AddPassword {
    password_credential: Password,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
struct Password {
    display_name: Option<String>,
    start_date_time: Option<String>,
    end_date_time: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct RemovePassword {
    key_id: Uuid,
}

impl Graph {
    pub(super) fn applications(&self, method: &str, route: &[&str]) -> Result<Option<Reply>> {
        let now = Timestamp::from_second(self.call.now).unwrap_or_default();
        match (method, route) {
            ("GET", []) => {
                self.need(Need::ReadApps)?;
                Ok(Some(Reply::List(self.objects().applications.iter().map(view).collect(), FILTERABLE)))
            }
            ("GET", [key]) => {
                self.need(Need::ReadApps)?;
                Ok(Some(Reply::One(view(&self.objects().applications[position(self.objects(), key)?]))))
            }
            ("POST", []) => self.write(Need::WriteApps, |objects| {
                let mut new = Application {
                    id: Uuid::new_v4(),
                    app_id: Uuid::new_v4(),
                    created_date_time: Some(now),
                    ..Application::default()
                };
                // As in Graph, leaving the audience out opens the app to every account.
                if self.body.get("signInAudience").is_none() {
                    (new.sign_in_audience, new.api.requested_access_token_version) =
                        (SignInAudience::AnyAccount, Some(2));
                }
                let app = patched(objects, &new, &self.body)?;
                objects.applications.push(app.clone());
                Ok(Reply::Created(view(&app)))
            }),
            ("PATCH", [key]) => self.write(Need::WriteApps, |objects| {
                let at = position(objects, key)?;
                objects.applications[at] = patched(objects, &objects.applications[at], &self.body)?;
                Ok(Reply::Done)
            }),
            ("DELETE", [key]) => self.write(Need::WriteApps, |objects| {
                let at = position(objects, key)?;
                let app_id = objects.applications.remove(at).app_id;
                objects.remove_principal(app_id);
                objects.policy.mfa_apps.retain(|id| *id != app_id);
                Ok(Reply::Done)
            }),
            ("POST", [key, "addPassword"]) => self.write(Need::WriteApps, |objects| {
                let at = position(objects, key)?;
                let asked = if self.body.is_null() { AddPassword::default() } else { self.body()? };
                add_password(&mut objects.applications[at], asked.password_credential, now).map(Reply::One)
            }),
            ("POST", [key, "removePassword"]) => self.write(Need::WriteApps, |objects| {
                let (at, RemovePassword { key_id }) = (position(objects, key)?, self.body()?);
                let secrets = &mut objects.applications[at].password_credentials;
                secrets.remove(
                    secrets.iter().position(|secret| secret.key_id == key_id).ok_or_else(|| not_found(key_id))?,
                );
                Ok(Reply::Done)
            }),
            _ => Ok(None),
        }
    }
}

pub(super) fn position(objects: &Objects, key: &str) -> Result<usize> {
    Key::parse(key)?.find(objects.applications.iter().map(|app| (app.id, app.app_id)))
}

pub(super) fn view(app: &Application) -> Value {
    let mut view = json!(app);
    view["passwordCredentials"] = app.password_credentials.iter().map(password_view).collect();
    view["appRoles"].as_array_mut().into_iter().flatten().for_each(|role| role["origin"] = "Application".into());
    view["keyCredentials"] = app.key_credentials.iter().map(credentials::certificate_view).collect();
    view.as_object_mut().map(|members| members.shift_remove(FEDERATED));
    view["publisherDomain"] = DOMAIN.into();
    view["deletedDateTime"] = Value::Null;
    view
}

fn password_view(secret: &PasswordCredential) -> Value {
    json!({
        "customKeyIdentifier": null,
        "displayName": secret.display_name,
        "endDateTime": secret.end_date_time,
        "hint": secret.hint,
        "keyId": secret.key_id,
        "secretText": null,
        "startDateTime": secret.start_date_time,
    })
}

/// `app` with a request's properties: objects merge, lists are replaced, and null restores the default.
fn patched(objects: &Objects, app: &Application, patch: &Value) -> Result<Application> {
    let members = patch.as_object().ok_or_else(|| bad_request("The body must be a JSON object."))?;
    let (current, mut stored) = (view(app), json!(app));
    for (name, value) in members.iter().filter(|(name, value)| current[name.as_str()] != **value) {
        if READ_ONLY.contains(&name.as_str()) {
            return Err(bad_request(format!(
                "The property '{name}' is read-only. Secrets and federated credentials have routes of their own."
            )));
        }
        match name.as_str() {
            "keyCredentials" => stored[name] = json!(credentials::certificates(&app.key_credentials, value)?),
            _ => merge(&mut stored[name], value),
        }
    }
    drop_nulls(&mut stored);
    let changed: Application =
        serde_json::from_value(stored).map_err(|error| bad_request(format!("A value is not valid: {error}.")))?;
    if let Some(name) = first_unknown(patch, &view(&changed)) {
        return Err(bad_request(format!(
            "The property '{name}' is not supported by the practice Graph. Leave it out."
        )));
    }
    rules::check_application(objects, app, &changed)?;
    Ok(changed)
}

pub(super) fn merge(object: &mut Value, patch: &Value) {
    match patch.as_object() {
        Some(members) if object.is_object() => members.iter().for_each(|(name, value)| merge(&mut object[name], value)),
        _ => *object = patch.clone(),
    }
}

fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null());
            members.values_mut().for_each(drop_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}

/// A property of the request that says something, and that the result does not have.
fn first_unknown<'a>(sent: &'a Value, kept: &Value) -> Option<&'a str> {
    fn says_nothing(value: &Value) -> bool {
        match value {
            Value::Array(items) => items.is_empty(),
            Value::Object(members) => members.values().all(says_nothing),
            other => other.is_null() || *other == false,
        }
    }
    match sent {
        Value::Array(items) => items.iter().enumerate().find_map(|(index, item)| first_unknown(item, &kept[index])),
        Value::Object(members) => members
            .iter()
            .filter(|(name, value)| !name.starts_with("@odata") && *name != "keyCredentials" && !says_nothing(value))
            .find_map(|(name, value)| match kept.get(name) {
                Some(known) => first_unknown(value, known),
                None => Some(name.as_str()),
            }),
        _ => None,
    }
}

fn add_password(app: &mut Application, asked: Password, now: Timestamp) -> Result<Value> {
    // The Azure CLI writes times without an offset.
    let time = |text: Option<String>| {
        let parse = |text: String| text.parse().or_else(|_| format!("{text}Z").parse::<Timestamp>());
        text.map(parse).transpose().map_err(|_| bad_request("A time is not valid. Write it like 2030-01-31T00:00:00Z."))
    };
    let start = time(asked.start_date_time)?.unwrap_or(now);
    let end = time(asked.end_date_time)?
        .unwrap_or(start.saturating_add(SignedDuration::from_hours(730 * 24)).unwrap_or(start));
    if end <= start {
        return Err(bad_request("A secret must end after it starts. Give a later endDateTime."));
    }
    let text = new_secret();
    let secret = PasswordCredential {
        key_id: Uuid::new_v4(),
        display_name: asked.display_name,
        hint: text.chars().take(3).collect(),
        start_date_time: Some(start),
        end_date_time: end,
        secret_sha256: crypto::sha256(&text),
    };
    let mut view = password_view(&secret);
    view["secretText"] = text.into();
    app.password_credentials.push(secret);
    Ok(view)
}
