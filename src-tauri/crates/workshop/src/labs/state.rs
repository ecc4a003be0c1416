//! `labs.json`, and setting the learner's own practice tenant aside.
//!
//! The directory, the profile and its secrets each keep the learner's version in their own file, and
//! each step here can be repeated. A lab that is not `ready` was cut short while starting or
//! ending, and the next use of the practice tenant finishes ending it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::json;
use support::files::{self, Stored};

use crate::{Event, Problem, Result, Workshop};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct State {
    pub active: Option<Active>,
    pub solved: BTreeSet<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Active {
    pub id: String,
    pub ready: bool,
    pub hints: usize,
    /// The profile fields that must stay as the lab set them.
    pub fixed: BTreeMap<String, String>,
}

impl Stored for State {
    const FORMAT: u64 = 1;
}

/// The file, while no other process or task can change it.
pub(super) struct Labs {
    pub state: State,
    path: PathBuf,
    _lock: File,
}

impl Labs {
    pub fn save(&mut self, change: impl FnOnce(&mut State)) -> Result<()> {
        change(&mut self.state);
        Ok(files::save(&self.path, &self.state)?)
    }
}

impl Workshop {
    pub(super) fn lab_state(&self) -> Result<State> {
        self.notices.load(&self.labs_path())
    }

    pub(super) fn open_labs(&self) -> Result<Labs> {
        let path = self.labs_path();
        let lock = files::open_lock(&path.with_extension("lock"))?;
        lock.try_lock()
            .map_err(|_| Problem::new("busy", "A lab is being started or tried.", "Wait a moment, then try again."))?;
        Ok(Labs { state: self.lab_state()?, path, _lock: lock })
    }

    /// Ends a lab that a crash left half started or half ended.
    pub(crate) async fn recover_from_lab(&self) -> Result<()> {
        let is_cut_short = |state: &State| state.active.as_ref().is_some_and(|active| !active.ready);
        // While the lock is taken, whoever started or is ending the lab is still alive.
        if is_cut_short(&self.lab_state()?)
            && let Ok(mut labs) = self.open_labs()
            && is_cut_short(&labs.state)
        {
            Box::pin(self.end_lab(&mut labs)).await?;
        }
        Ok(())
    }

    /// Keeps what is the learner's, unless it is kept already, and starts from the finished set-up.
    pub(super) async fn set_aside(&self) -> Result<()> {
        self.practice.control("POST", "set-aside", Some(json!({}))).await?;
        self.practice.control("POST", "reset", Some(json!({ "blank": false }))).await?;
        self.profiles.update(|book| {
            book.kept_practice = book.kept_practice.take().or_else(|| Some(book.practice().clone()));
            book.reset_practice();
            Ok(())
        })?;
        self.secrets.practice.set_aside()?;
        self.forget_practice_tokens().await
    }

    pub(super) async fn end_lab(&self, labs: &mut Labs) -> Result<()> {
        let _lease = self.practice.reach().await?;
        labs.save(|state| state.active = Some(Active::default()))?;
        if self.practice.reach().await?.0.tenant.set_aside {
            let target = self.practice().await?;
            self.forget_sign_in(&target, crate::sign_in::Seat::User).await?;
        }
        self.practice.control("POST", "bring-back", Some(json!({}))).await?;
        self.profiles.update(|book| {
            if let Some(kept) = book.kept_practice.take() {
                book.put(kept);
            }
            Ok(())
        })?;
        self.secrets.practice.bring_back()?;
        labs.save(|state| state.active = None)?;
        self.emit(Event::Changed);
        Ok(())
    }

    /// So that a try shows the tenant as it is now, and not a token from before.
    pub(super) async fn forget_practice_tokens(&self) -> Result<()> {
        let target = self.practice().await?;
        self.held.forget(|held| held.belongs_to(&target));
        self.forget_sign_in(&target, crate::sign_in::Seat::User).await
    }

    fn labs_path(&self) -> PathBuf {
        self.home.path().join("labs.json")
    }
}
