//! The course of `content/course.toml`, and `course.json`: how far the learner has come.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use support::files::Stored;
use ts_rs::TS;

use crate::content::table;
use crate::{AzureCall, AzureResource, Event, Flow, Mode, PRACTICE, Problem, Result, RunRequest, RunView, Workshop};

table!(static CONTENT: Content = "course.toml");

#[derive(Deserialize)]
struct Content {
    lessons: Vec<Lesson>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Lesson {
    id: String,
    title: String,
    minutes: u32,
    text: Vec<String>,
    task: String,
    exercise: Exercise,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
enum Exercise {
    Run { request: RunRequest, refused: Option<String> },
    Azure(AzureResource),
    Checklist(String),
    Lab(String),
    ZeroTrust,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct State {
    done: BTreeSet<String>,
    /// The lesson that was open last.
    current: String,
    syllabus: Option<Syllabus>,
}

impl Stored for State {
    const FORMAT: u64 = 1;
}

/// What a trainer chose for a workshop.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
pub struct Syllabus {
    pub title: String,
    pub lessons: Vec<String>,
    pub labs: Vec<String>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Course {
    /// Of the workshop file that was opened.
    pub syllabus: Option<Syllabus>,
    /// Every lesson, whether the syllabus has it or not.
    pub lessons: Vec<LessonView>,
    /// Where to resume; null if the syllabus has no lessons.
    pub current: Option<String>,
}

/// In `text` and `task`, backticks mark code.
#[derive(Clone, Debug, Serialize, TS)]
pub struct LessonView {
    pub id: String,
    pub title: String,
    pub minutes: u32,
    pub text: Vec<String>,
    pub task: String,
    pub place: LessonPlace,
    pub chosen: bool,
    pub done: bool,
}

/// Where a lesson's exercise is done.
#[derive(Clone, Debug, Serialize, TS)]
#[serde(tag = "kind", content = "id", rename_all = "kebab-case")]
pub enum LessonPlace {
    Here,
    Checklist(String),
    Lab(String),
    ZeroTrust,
}

/// What another screen has seen come out right.
pub(crate) enum Feat<'a> {
    Checklist(&'a str),
    Lab(&'a str),
    ZeroTrust,
}

impl Workshop {
    pub async fn course(&self) -> Result<Course> {
        let State { done, current, syllabus } = self.notices.load(&self.course_path())?;
        let view = |lesson: &Lesson| LessonView {
            id: lesson.id.clone(),
            title: lesson.title.clone(),
            minutes: lesson.minutes,
            text: lesson.text.clone(),
            task: lesson.task.clone(),
            place: match &lesson.exercise {
                Exercise::Run { .. } | Exercise::Azure(_) => LessonPlace::Here,
                Exercise::Checklist(id) => LessonPlace::Checklist(id.clone()),
                Exercise::Lab(id) => LessonPlace::Lab(id.clone()),
                Exercise::ZeroTrust => LessonPlace::ZeroTrust,
            },
            chosen: syllabus.as_ref().is_none_or(|syllabus| syllabus.lessons.contains(&lesson.id)),
            done: done.contains(&lesson.id),
        };
        let lessons: Vec<LessonView> = CONTENT.lessons.iter().map(view).collect();
        let chosen = || lessons.iter().filter(|lesson| lesson.chosen);
        let current =
            chosen().find(|lesson| lesson.id == current).or(chosen().find(|lesson| !lesson.done)).or(chosen().next());
        Ok(Course { current: current.map(|lesson| lesson.id.clone()), syllabus, lessons })
    }

    pub async fn open_lesson(&self, id: String) -> Result<()> {
        lesson(&id)?;
        self.change_course(|state| state.current = id)
    }

    /// Runs an exercise that is done in the lesson itself, on the practice tenant. Progress arrives as events.
    pub async fn run_lesson(&self, id: String) -> Result<RunView> {
        let lesson = lesson(&id)?;
        self.use_profile(PRACTICE.to_owned()).await?;
        self.refuse_during_lab(&self.active_profile()?)?;
        let (run, refused) = match &lesson.exercise {
            Exercise::Run { request, refused } => (self.run_flow(request.clone()).await?, refused.as_ref()),
            &Exercise::Azure(resource) => {
                let request = RunRequest {
                    client_id: Some("workshop-admin".to_owned()),
                    ..RunRequest::new(Flow::ClientCredentials, Mode::Fresh)
                };
                (
                    self.call_azure(AzureCall { resource, request, address: String::new(), confirmed_origin: None })
                        .await?
                        .run,
                    None,
                )
            }
            _ => {
                return Err(Problem::invalid(
                    "This lesson's exercise is on another screen.",
                    "Open it from the lesson.",
                ));
            }
        };
        if run.problem.is_none() && run.reply.as_ref().is_some_and(|reply| reply.diagnosis.cause.as_ref() == refused) {
            self.change_course(|state| state.done.extend([id]))?;
        }
        Ok(run)
    }

    /// Null shows every lesson and lab again. What was done stays done.
    pub async fn follow_syllabus(&self, syllabus: Option<Syllabus>) -> Result<()> {
        self.change_course(|state| state.syllabus = syllabus)
    }

    pub async fn restart_course(&self) -> Result<()> {
        self.change_course(|state| (state.done, state.current) = Default::default())
    }

    pub(crate) fn credit(&self, feat: &Feat) -> Result<()> {
        let is_its = |lesson: &&Lesson| match (&lesson.exercise, feat) {
            (Exercise::Checklist(wanted), Feat::Checklist(id)) | (Exercise::Lab(wanted), Feat::Lab(id)) => wanted == id,
            (Exercise::ZeroTrust, Feat::ZeroTrust) => true,
            _ => false,
        };
        self.change_course(|state| {
            state.done.extend(CONTENT.lessons.iter().filter(is_its).map(|lesson| lesson.id.clone()))
        })
    }

    fn change_course(&self, change: impl FnOnce(&mut State)) -> Result<()> {
        if self.notices.update(&self.course_path(), change)? {
            self.emit(Event::Changed);
        }
        Ok(())
    }

    fn course_path(&self) -> PathBuf {
        self.home.path().join("course.json")
    }
}

fn lesson(id: &str) -> Result<&'static Lesson> {
    let ids = || CONTENT.lessons.iter().map(|lesson| lesson.id.as_str()).collect::<Vec<_>>().join(", ");
    CONTENT.lessons.iter().find(|lesson| lesson.id == id).ok_or_else(|| {
        Problem::new("not_found", format!("There is no lesson “{id}”."), format!("Choose from: {}.", ids()))
    })
}
