//! A profile as a form. The fields and their help are in `content/profile-fields.toml`.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Profile;
use crate::content::table;
use crate::{Fact, Problem, Result, Slot, Workshop};

table!(static FORM: Template = "profile-fields.toml");

#[derive(Deserialize)]
struct Template {
    groups: Vec<FormGroup>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct ProfileForm {
    pub name: Option<String>,
    /// The practice profile cannot be renamed or deleted.
    pub practice: bool,
    pub groups: Vec<FormGroup>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(deny_unknown_fields)]
pub struct FormGroup {
    pub title: String,
    pub about: String,
    pub fields: Vec<FormField>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum FieldKind {
    #[default]
    Text,
    Choice,
    Secret,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
pub struct FormField {
    pub key: String,
    pub label: String,
    pub kind: FieldKind,
    pub required: bool,
    /// Always empty for a secret.
    pub value: String,
    /// An example, or the value that is used while the field is empty.
    pub placeholder: String,
    /// `value` is sent and `name` shown.
    pub choices: Vec<Fact>,
    pub help: String,
    /// Where in the admin center the value is found; may be empty.
    pub found_at: String,
    /// For a secret: where it is kept now, such as "In the OS keyring"; null if there is none.
    pub stored: Option<String>,
    /// Show the field only while the field `name` has the value `value`.
    pub only_if: Option<Fact>,
}

/// The fields that the practice tenant decides itself.
pub(super) const TENANT_FIELDS: [&str; 10] = [
    "host_name",
    "resource_group",
    "name",
    "cloud",
    "tenant",
    "authority",
    "graph_url",
    "name_prefix",
    "graph_sign_in",
    "graph_client_id",
];

impl Workshop {
    /// The form for a profile, or for a new one.
    pub async fn profile_form(&self, name: Option<String>) -> Result<ProfileForm> {
        let profile = match &name {
            Some(name) => self.profiles.read()?.find(name)?.clone(),
            None => Profile::default(),
        };
        let practice = profile.is_practice();
        let target = if practice { Some(self.target_for(profile.clone()).await?) } else { None };
        let defaults = match &target {
            Some(target) => target.profile.clone(),
            None => profile.clone().with_defaults(),
        };
        let mut groups = FORM.groups.clone();
        for group in &mut groups {
            group.fields.retain(|field| !(practice && TENANT_FIELDS.contains(&&*field.key)));
            for field in &mut group.fields {
                field.value = if field.kind == FieldKind::Choice { &defaults } else { &profile }.field(&field.key);
                if let Some(default) = Some(defaults.field(&field.key)).filter(|default| !default.is_empty()) {
                    field.placeholder = default;
                }
                if let (Some(slot), Some(_)) = (Slot::for_key(&field.key), &name) {
                    let is_sample = target.as_ref().is_some_and(|target| target.sample_secret_in(slot).is_some());
                    let place = self.secrets.place_of(&profile, slot).await?;
                    field.stored = place.or(is_sample.then_some("The sample secret")).map(str::to_owned);
                }
            }
        }
        groups.retain(|group| !group.fields.is_empty());
        Ok(ProfileForm { name: name.map(|_| profile.name), practice, groups })
    }

    /// The values in force, by field key: defaults filled in, and for a secret only where it is kept.
    pub async fn profile_settings(&self, name: &str) -> Result<Vec<Fact>> {
        let mut profile = self.profiles.read()?.find(name)?.clone();
        if profile.is_practice() {
            profile = self.target_for(profile).await?.profile;
        }
        profile.authority = profile.authority()?.as_str().to_owned();
        let (profile, form) = (profile.with_defaults(), self.profile_form(Some(name.to_owned())).await?);
        let stored =
            |key: &str| form.groups.iter().flat_map(|group| &group.fields).find(|f| f.key == key)?.stored.clone();
        Ok(fields()
            .map(|field| Fact::new(&field.key, stored(&field.key).unwrap_or_else(|| profile.field(&field.key))))
            .collect())
    }
}

/// Every field of the form, without values.
pub fn fields() -> impl Iterator<Item = &'static FormField> {
    FORM.groups.iter().flat_map(|group| &group.fields)
}

/// The problem of a flow that needs a field which is empty.
pub(super) fn missing(profile: &Profile, key: &str) -> Problem {
    let field = fields().find(|field| field.key == key).cloned().unwrap_or_default();
    let find = if field.found_at.is_empty() { field.help } else { format!("It is found at {}.", field.found_at) };
    Problem::new(
        "missing_setting",
        format!("The profile “{}” has nothing in “{}”.", profile.name, field.label),
        format!("Fill it in under Profiles, or with `entractl profile set --{}`. {find}", key.replace('_', "-")),
    )
    .about(key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_form_has_each_stored_field_once_and_explains_it() {
        let stored = serde_json::to_value(Profile::default()).unwrap();
        let mut expected: Vec<&str> = stored.as_object().unwrap().keys().map(String::as_str).collect();
        expected.retain(|&key| key != "id");
        expected.extend(Slot::ALL.map(Slot::key));
        let mut keys: Vec<&str> = fields().map(|field| field.key.as_str()).collect();
        keys.sort_unstable();
        expected.sort_unstable();
        assert_eq!(keys, expected);
        for field in fields() {
            assert!(!field.label.is_empty() && !field.help.is_empty(), "{}", field.key);
            assert_eq!(
                Profile::default().field_mut(&field.key).is_some(),
                field.kind != FieldKind::Secret && field.key != "cloud"
            );
        }
    }
}
