//! Everything that the window and the CLI call. Both hold a [`Workshop`].

mod azure;
mod browser;
mod content;
mod course;
mod credentials;
mod diagnosis;
mod directory;
mod doctor;
mod downloads;
mod federation_tools;
mod held;
mod home;
mod inspect;
mod labs;
mod objects;
mod overview;
mod practice_host;
mod problem;
mod profile;
pub mod rpc;
mod run;
mod secrets;
mod setup;
mod share;
mod sign_in;
mod stage;
mod take_home;
mod target;
mod uploads;
mod zero_trust;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use flows::SecretString;
use serde::Serialize;
use support::files::{self, Stored};
use support::sync::lock;
use tokio::sync::broadcast;
use ts_rs::TS;

pub use azure::{
    AuditReport, AzureCall, AzureOutcome, AzureResource, AzureTarget, ExportKind, HeldRole, RoleChange, SqlVerdict,
    Subscription, Upload,
};
pub use browser::Browser;
pub use content::{SideBySide, SideBySideRow};
pub use course::{Course, LessonPlace, LessonView, Syllabus};
pub use credentials::*;
pub use diagnosis::{ApiReply, Diagnosis};
pub use directory::*;
pub use doctor::{Health, Preflight, Probe};
pub use federation_tools::{IssuerCheck, IssuerFiles, IssuerReport, NewKeyPair};
pub use held::{TokenSummary, TokenView};
pub use home::Home;
pub use inspect::{Against, Explained, InspectRequest, Inspection, LedFinding};
pub use labs::{LabAttempt, LabView};
pub use overview::{Fact, FlowInfo, Identity, Overview};
pub use practice_host::{
    Control, Controls, LabUrls, PracticeEnvironment, PracticeInfo, PracticeWorkload, ServeOptions,
};
pub use problem::Problem;
pub use profile::{
    FieldKind, FormField, FormGroup, PRACTICE, ProfileDraft, ProfileForm, ProfileSummary, SavedProfile, Theme,
    profile_fields,
};
pub use run::{
    CallRequest, Flow, Mode, RunKind, RunOptions, RunRequest, RunStatus, RunView, Side, StepView, Then, Waiting,
};
pub use secrets::Slot;
pub use setup::*;
pub use share::{HandoutChoice, HandoutHost, HandoutPreview};
pub use sign_in::Account;
pub use stage::{Diagram, DiagramFormat, Presenting, Recording, Shelved};
pub use take_home::{Example, TakeHome};
pub use uploads::LARGEST_SHARED_FILE;
pub use zero_trust::{Attempt, ModelText, Reach, ReachRow, ZeroTrustLab};

pub type Result<T> = std::result::Result<T, Problem>;

pub struct Options {
    pub home: Home,
    /// Without one, the profile that the window used last.
    pub profile: Option<String>,
    pub browser: Browser,
    /// Off, secrets and sign-ins last as long as the process.
    pub use_keyring: bool,
    /// Secrets for this process alone. They win over stored ones.
    pub secrets: BTreeMap<Slot, SecretString>,
}

impl Options {
    pub fn new(home: Home) -> Self {
        Self { home, profile: None, browser: Browser::system(), use_keyring: true, secrets: BTreeMap::new() }
    }
}

/// After `changed`, ask again for the overview and the tokens.
#[derive(Clone, Debug, Serialize, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Event {
    Run { run: Box<RunView> },
    Changed,
}

pub struct Workshop {
    home: Home,
    browser: Browser,
    chosen_profile: Mutex<Option<String>>,
    profiles: profile::Store,
    secrets: secrets::Secrets,
    practice: practice_host::PracticeHost,
    connections: target::Connections,
    held: held::HeldTokens,
    runs: run::Runs,
    probes: setup::Probes,
    zero_trust: zero_trust::Hosting,
    /// While presenting.
    veil: Mutex<Option<stage::Veil>>,
    notices: Notices,
    events: broadcast::Sender<Event>,
}

impl Workshop {
    /// Reads and starts nothing yet, so that the window can paint first.
    pub fn open(options: Options) -> Self {
        let Options { home, profile, browser, use_keyring, secrets } = options;
        let notices = Notices::default();
        let profiles = profile::Store::new(&home, notices.clone());
        Self {
            browser,
            chosen_profile: Mutex::new(profile),
            secrets: secrets::Secrets::new(&home, use_keyring, secrets, notices.clone()),
            practice: practice_host::PracticeHost::new(&home, profiles.clone(), notices.clone()),
            profiles,
            connections: target::Connections::default(),
            held: held::HeldTokens::default(),
            runs: run::Runs::default(),
            probes: setup::Probes::default(),
            zero_trust: zero_trust::Hosting::default(),
            veil: Mutex::default(),
            notices,
            events: broadcast::channel(256).0,
            home,
        }
    }

    pub fn subscribe(&self) -> broadcast::Receiver<Event> {
        self.events.subscribe()
    }

    /// Things that the user must be told, such as a damaged file that was set aside.
    pub fn notices(&self) -> Vec<String> {
        lock(&self.notices.0).clone()
    }

    fn emit(&self, event: Event) {
        // An error only means that nobody listens.
        self.events.send(event).ok();
    }
}

#[derive(Clone, Default)]
struct Notices(Arc<Mutex<Vec<String>>>);

impl Notices {
    fn add(&self, notice: String) {
        let mut notices = lock(&self.0);
        if !notices.contains(&notice) {
            notices.push(notice);
        }
    }

    /// Reads a state file, unless there is none or it had to be set aside.
    fn find<T: Stored>(&self, path: &Path) -> Result<Option<T>> {
        let mut notices = Vec::new();
        let value = files::load(path)?.noting(&mut notices);
        notices.into_iter().for_each(|notice| self.add(notice));
        Ok(value)
    }

    fn load<T: Stored + Default>(&self, path: &Path) -> Result<T> {
        Ok(self.find(path)?.unwrap_or_default())
    }

    /// Changes a state file while no other process can, and says whether it has changed.
    fn update<T: Stored + Default + Clone + PartialEq>(
        &self,
        path: &Path,
        change: impl FnOnce(&mut T),
    ) -> Result<bool> {
        let _lock = files::lock_for_update(path)?;
        let before: T = self.load(path)?;
        let mut after = before.clone();
        change(&mut after);
        if after != before {
            files::save(path, &after)?;
        }
        Ok(after != before)
    }
}
