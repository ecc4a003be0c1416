//! `progress/<profile>.json`: what was last verified, the user's own ticks, and pasted manifests.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use support::files::Stored;

use super::party::Party;
use super::{manifest, steps};
use crate::objects::text;
use crate::profile::Profile;
use crate::{Home, Problem, ProfileDraft, Result, Workshop};

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Progress {
    /// The steps that passed when they were last checked.
    pub verified: BTreeSet<String>,
    pub ticked: BTreeSet<String>,
    /// The checklists that were ever checked.
    pub checked: BTreeSet<String>,
    /// By client ID.
    pub manifests: BTreeMap<String, Manifest>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Manifest {
    pub pasted_at: i64,
    pub app: Value,
}

impl Stored for Progress {
    const FORMAT: u64 = 1;
}

pub(super) fn path(home: &Home, profile: &Profile) -> PathBuf {
    home.per_profile("progress", profile)
}

impl Workshop {
    /// Sets or clears the user's own tick on a step. A tick never makes a step pass.
    pub async fn tick_step(&self, step: String, ticked: bool) -> Result<()> {
        steps::step(&step)?;
        self.change_progress(&self.active_profile()?, |progress| {
            if ticked {
                progress.ticked.insert(step)
            } else {
                progress.ticked.remove(&step)
            };
        })
    }

    /// Keeps a manifest as evidence for when Graph cannot be read, and returns the app's name.
    pub async fn paste_manifest(&self, manifest: String) -> Result<String> {
        let app = manifest::read(&manifest)?;
        let (client_id, name) = (text(&app, "appId").to_owned(), text(&app, "displayName").to_owned());
        let target = self.target().await?;
        let profile = &target.profile;
        if !Party::OWN.iter().any(|party| profile.field(party.key()) == client_id) {
            let party = guess_party(&app, profile).filter(|party| profile.field(party.key()).is_empty());
            let party = party.ok_or_else(|| {
                let message = format!("The manifest is of {name} ({client_id}), which is not in the profile.");
                Problem::invalid(message, "Put that client ID in the profile first, or paste another app's manifest.")
            })?;
            let draft = ProfileDraft { values: [(party.key().to_owned(), client_id.clone())].into() };
            self.save_profile(Some(profile.name.clone()), draft).await?;
        }
        let manifest = Manifest { pasted_at: target.clock.now(), app };
        self.change_progress(profile, |progress| drop(progress.manifests.insert(client_id, manifest)))?;
        Ok(name)
    }

    pub async fn forget_manifests(&self) -> Result<()> {
        self.change_progress(&self.active_profile()?, |progress| progress.manifests.clear())
    }

    pub(super) fn progress(&self, profile: &Profile) -> Result<Progress> {
        self.notices.load(&path(&self.home, profile))
    }

    pub(super) fn change_progress(&self, profile: &Profile, change: impl FnOnce(&mut Progress)) -> Result<()> {
        self.notices.update(&path(&self.home, profile), change).map(drop)
    }

    /// Those that the active profile has had checked.
    pub(crate) fn begun_checklists(&self) -> Result<Vec<String>> {
        let begun = self.progress(&self.active_profile()?)?.checked;
        Ok(steps::CONTENT
            .checklists
            .iter()
            .map(|checklist| checklist.id.clone())
            .filter(|id| begun.contains(id))
            .collect())
    }
}

/// By its usual name, or else by what only that kind of app has.
fn guess_party(app: &Value, profile: &Profile) -> Option<Party> {
    let has = |pointer: &str| !crate::objects::items(app, pointer).is_empty();
    let by_shape = [
        ("/identifierUris", Party::Api),
        ("/publicClient/redirectUris", Party::Client),
        ("/passwordCredentials", Party::Daemon),
    ];
    let by_name = Party::OWN.into_iter().find(|party| app["displayName"] == *party.usual_name(profile));
    by_name.or_else(|| by_shape.into_iter().find(|(pointer, _)| has(pointer)).map(|(_, party)| party))
}
