//! `recordings/`: runs kept for when the tenant is out of reach. One holds a token's claims, but never its signature.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::json;
use support::files::{self, Stored};
use token::Explanation;
use ts_rs::TS;

use crate::run::Lane;
use crate::{Event, Problem, Result, RunStatus, StepView, Workshop, uploads};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Recording {
    pub title: String,
    pub recorded_at: i64,
    pub tenant: String,
    pub lanes: Vec<Lane>,
    pub steps: Vec<StepView>,
    pub ok: bool,
    pub outcome: String,
    pub token: Option<Explanation>,
}

impl Stored for Recording {
    const FORMAT: u64 = 1;
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Shelved {
    pub id: String,
    pub recording: Recording,
}

impl Workshop {
    /// Keeps a run that has ended, and returns the recording's ID.
    pub async fn record_run(&self, run: u32, hide_names: bool) -> Result<String> {
        self.shelve(&self.recording_of(run, hide_names).await?)
    }

    /// Newest first.
    pub async fn recordings(&self) -> Result<Vec<Shelved>> {
        let entries = std::fs::read_dir(self.home.path().join("recordings")).into_iter().flatten().flatten();
        let mut all = Vec::new();
        for id in entries.filter_map(|entry| {
            entry.file_name().to_str()?.strip_suffix(".json").filter(|id| flows::is_guid(id)).map(str::to_owned)
        }) {
            match self.notices.find(&self.recording_path(&id)?) {
                Ok(found) => all.extend(found.map(|recording| Shelved { id, recording })),
                Err(problem) => self.notices.add(problem.message),
            }
        }
        all.sort_by_key(|one| std::cmp::Reverse(one.recording.recorded_at));
        Ok(all)
    }

    /// The text of its file.
    pub async fn export_recording(&self, id: String) -> Result<String> {
        let recording: Option<Recording> = self.notices.find(&self.recording_path(&id)?)?;
        Ok(files::to_text(&recording.ok_or_else(no_recording)?))
    }

    /// `file` is in base64.
    pub async fn import_recording(&self, file: String) -> Result<String> {
        self.shelve(&uploads::stored::<Recording>(&uploads::bytes(&file)?, "a recording")?)
    }

    pub async fn delete_recording(&self, id: String) -> Result<()> {
        std::fs::remove_file(self.recording_path(&id)?).map_err(|error| {
            Problem::new(
                "storage",
                format!("The recording could not be deleted: {error}."),
                "Check the state folder's permissions.",
            )
        })?;
        self.emit(Event::Changed);
        Ok(())
    }

    pub(crate) async fn recording_of(&self, run: u32, hide_names: bool) -> Result<Recording> {
        let mut view = self.run_view(run)?;
        if matches!(view.status, RunStatus::Running | RunStatus::Waiting | RunStatus::Paused) {
            return Err(Problem::invalid("The run has not ended.", "Finish it or cancel it first."));
        }
        let (ok, outcome) = match (&view.problem, &view.reply) {
            (Some(problem), _) => (false, problem.to_string()),
            (None, Some(reply)) => {
                let fix = reply.diagnosis.fix.as_deref().unwrap_or_default();
                (
                    reply.diagnosis.ok,
                    format!("{} {}: {} {fix}", reply.status, reply.status_text, reply.diagnosis.summary)
                        .trim_end()
                        .to_owned(),
                )
            }
            (None, None) => (true, "A token was issued.".to_owned()),
        };
        let token = match view.token {
            Some(id) => self.token(id).await.ok().map(|token| token.explanation),
            None => None,
        };
        view.steps.iter_mut().for_each(StepView::detach);
        let recording = Recording {
            title: view.flow.map_or("A call", crate::overview::flow_title).to_owned(),
            recorded_at: support::Clock::system().now(),
            tenant: self.profile()?.label,
            lanes: view.lanes,
            steps: view.steps,
            ok,
            outcome,
            token,
        };
        serde_json::from_value(self.scrubbed(json!(recording), hide_names).await)
            .map_err(|error| Problem::invalid(format!("The run cannot be recorded: {error}."), "Run it again."))
    }

    fn shelve(&self, recording: &Recording) -> Result<String> {
        let (id, mut recording) = (uuid::Uuid::new_v4().to_string(), recording.clone());
        recording.steps.iter_mut().for_each(StepView::detach);
        files::save(&self.recording_path(&id)?, &recording)?;
        self.emit(Event::Changed);
        Ok(id)
    }

    fn recording_path(&self, id: &str) -> Result<PathBuf> {
        flows::is_guid(id)
            .then(|| self.home.path().join("recordings").join(format!("{id}.json")))
            .ok_or_else(no_recording)
    }
}

fn no_recording() -> Problem {
    Problem::new("not_found", "There is no such recording.", "Choose one from the list.")
}
