//! Labs: the practice tenant, broken on purpose. They are written in `content/labs.toml`.

mod action;
mod state;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::content::table;
use crate::course::Feat;
use crate::{
    AzureCall, AzureResource, Cause, Event, Flow, Mode, PRACTICE, Problem, Result, RunOptions, RunRequest, RunView,
    Workshop,
};
use action::Action;
use state::{Active, Labs};

table!(static CONTENT: Content = "labs.toml");

/// What the API demands. Lowering that, or calling something else, is not a fix.
const FIXED_FIELDS: [&str; 7] = [
    "api_client_id",
    "api_url",
    "required_scope",
    "required_role",
    "required_group",
    "downstream_scope",
    "downstream_url",
];

#[derive(Deserialize)]
struct Content {
    labs: Vec<Lab>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Lab {
    id: String,
    title: String,
    flow: Flow,
    /// What the token is sent to, if not the sample API.
    resource: Option<AzureResource>,
    #[serde(default)]
    address: String,
    story: String,
    hints: Vec<String>,
    lesson: String,
    #[serde(rename = "break")]
    breakage: Vec<Action>,
    fix: Vec<Action>,
}

/// In `story`, `hints` and `lesson`, backticks mark code.
#[derive(Clone, Debug, Serialize, TS)]
pub struct LabView {
    pub id: String,
    pub title: String,
    pub flow: Flow,
    pub story: String,
    /// Whether it is running now. One lab runs at a time.
    pub active: bool,
    /// Whether it was ever solved.
    pub solved: bool,
    /// The hints that were asked for so far.
    pub hints: Vec<String>,
    pub hints_left: usize,
    /// What the lab teaches; null until it is solved.
    pub lesson: Option<String>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct LabAttempt {
    /// Whether the flow works. The lab then ends, and the learner's own directory is back.
    pub solved: bool,
    pub lab: LabView,
    /// Null for a lab that is not running.
    pub run: Option<RunView>,
    /// Worked out from the run and the directory, with no knowledge of the lab.
    pub diagnosis: Option<Cause>,
}

impl Workshop {
    pub async fn labs(&self) -> Result<Vec<LabView>> {
        self.recover_from_lab().await?;
        let state = self.lab_state()?;
        Ok(CONTENT.labs.iter().map(|lab| lab.view(&state)).collect())
    }

    /// Sets the learner's practice directory and profile aside, and breaks a fresh copy.
    pub async fn start_lab(&self, id: String) -> Result<LabView> {
        let (lab, mut labs) = (lab(&id)?, self.open_labs()?);
        let _lease = self.practice.reach().await?;
        labs.save(|state| state.active = Some(Active { id, ..Active::default() }))?;
        let set_up = async {
            self.set_aside().await?;
            self.act(&lab.breakage).await
        };
        if let Err(problem) = set_up.await {
            self.end_lab(&mut labs).await?;
            return Err(problem);
        }
        let profile = self.profiles.read()?.practice().clone();
        let fixed = FIXED_FIELDS.into_iter().map(|key| (key.to_owned(), profile.field(key))).collect();
        labs.save(|state| state.active = Some(Active { id: lab.id.clone(), ready: true, hints: 0, fixed }))?;
        self.emit(Event::Changed);
        Ok(lab.view(&labs.state))
    }

    /// Runs the lab's flow for real, with Alice at the sign-in pages. Progress arrives as events.
    pub async fn try_lab(&self, id: String) -> Result<LabAttempt> {
        self.recover_from_lab().await?;
        let (lab, mut labs) = (lab(&id)?, self.open_labs()?);
        let Ok(active) = labs.running(&id) else {
            let lab = lab.view(&labs.state);
            return Ok(LabAttempt { solved: lab.solved, lab, run: None, diagnosis: None });
        };
        let profile = self.active_profile()?;
        if !profile.is_practice() {
            return Err(Problem::invalid(
                "Labs run on the practice tenant.",
                format!("Switch to the profile {PRACTICE}."),
            ));
        }
        if let Some((key, value)) = active.fixed.iter().find(|(key, value)| profile.field(key) != **value) {
            let fix = if value.is_empty() {
                format!("Clear {key} in the profile.")
            } else {
                format!("Set {key} back to {value}.")
            };
            return Err(Problem::new(
                "lab_rule",
                "What the API demands is not the fault, so changing it is not the fix.",
                fix,
            )
            .about(key));
        }
        let (info, _lease) = self.practice.reach().await?;
        self.forget_practice_tokens().await?;
        let options = RunOptions { sample_user: info.tenant.users.first().cloned(), ..RunOptions::default() };
        let request = RunRequest::new(lab.flow, Mode::Fresh);
        let run = match lab.resource {
            Some(resource) => {
                let request = RunRequest { scope: Some(self.practice().await?.profile.app_scope), ..request };
                let call =
                    AzureCall { resource, request, address: self.filled(&lab.address).await?, confirmed_origin: None };
                self.call_azure_with(call, options).await?.run
            }
            None => self.run_flow_with(request, options).await?,
        };
        let solved = run.problem.is_none() && run.reply.as_ref().is_some_and(|reply| reply.diagnosis.ok);
        let diagnosis = self.diagnose(run.id).await?;
        if solved {
            self.credit(&Feat::Lab(&id))?;
            labs.save(|state| state.solved.extend([id]))?;
            self.end_lab(&mut labs).await?;
        }
        Ok(LabAttempt { solved, lab: lab.view(&labs.state), run: Some(run), diagnosis })
    }

    /// Shows one more hint.
    pub async fn lab_hint(&self, id: String) -> Result<LabView> {
        let (lab, mut labs) = (lab(&id)?, self.open_labs()?);
        let active = labs.running(&id)?.clone();
        labs.save(|state| state.active = Some(Active { hints: lab.hints.len().min(active.hints + 1), ..active }))?;
        Ok(lab.view(&labs.state))
    }

    /// Makes the fix, and shows every hint. The lab is solved by the next try.
    pub async fn solve_lab(&self, id: String) -> Result<LabView> {
        let (lab, mut labs) = (lab(&id)?, self.open_labs()?);
        let active = labs.running(&id)?.clone();
        let _lease = self.practice.reach().await?;
        // From the lab's own start, so that the fix works whatever the learner has changed since.
        labs.save(|state| state.active = Some(Active { ready: false, ..active.clone() }))?;
        self.set_aside().await?;
        self.act(&lab.breakage).await?;
        self.act(&lab.fix).await?;
        let profile = self.profiles.read()?.practice().clone();
        let fixed = active.fixed.keys().map(|key| (key.clone(), profile.field(key))).collect();
        labs.save(|state| state.active = Some(Active { hints: lab.hints.len(), fixed, ..active }))?;
        self.emit(Event::Changed);
        Ok(lab.view(&labs.state))
    }

    /// Leaves the running lab, if there is one, and brings the learner's own directory back.
    pub async fn stop_lab(&self) -> Result<()> {
        self.end_lab(&mut self.open_labs()?).await
    }

    /// The running lab.
    pub(crate) fn active_lab(&self) -> Result<Option<LabView>> {
        let state = self.lab_state()?;
        Ok(CONTENT.labs.iter().map(|lab| lab.view(&state)).find(|lab| lab.active))
    }

    /// For what would be lost, or get mixed into the learner's own records, when the lab ends.
    pub(crate) fn refuse_during_lab(&self, profile: &crate::profile::Profile) -> Result<()> {
        match self.active_lab()?.filter(|_| profile.is_practice()) {
            Some(lab) => Err(Problem::new(
                "lab_running",
                format!("The lab “{}” is running.", lab.title),
                "Solve it or leave it first.",
            )),
            None => Ok(()),
        }
    }
}

impl Lab {
    fn view(&self, state: &state::State) -> LabView {
        let active = state.active.as_ref().filter(|active| active.id == self.id);
        let (shown, solved) =
            (active.map_or(0, |active| active.hints).min(self.hints.len()), state.solved.contains(&self.id));
        LabView {
            id: self.id.clone(),
            title: self.title.clone(),
            flow: self.flow,
            story: self.story.clone(),
            active: active.is_some(),
            solved,
            hints: self.hints[..shown].to_vec(),
            hints_left: self.hints.len() - shown,
            lesson: solved.then(|| self.lesson.clone()),
        }
    }
}

fn lab(id: &str) -> Result<&'static Lab> {
    CONTENT
        .labs
        .iter()
        .find(|lab| lab.id == id)
        .ok_or_else(|| Problem::new("not_found", format!("There is no lab “{id}”."), "`entractl lab list` names them."))
}

impl Labs {
    fn running(&self, id: &str) -> Result<&Active> {
        let active = self.state.active.as_ref().filter(|active| active.id == id && active.ready);
        active.ok_or_else(|| Problem::invalid(format!("The lab {id} is not running."), "Start it first."))
    }
}
