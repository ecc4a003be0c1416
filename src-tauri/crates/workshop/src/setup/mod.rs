//! Setup checklists that verify themselves, and making their changes through Microsoft Graph.
//!
//! A step of `content/checklists.toml` is a list of [`requirement::Requirement`]s. Each is judged
//! against [`evidence::Evidence`], and gives the [`change::Change`]s that would meet it. The printed
//! commands and "do it for me" both come from those changes, so they cannot disagree.

mod access;
mod change;
mod checklist;
mod commands;
mod evidence;
mod journal;
mod lead;
mod link;
mod lookup;
mod maker;
mod manifest;
mod party;
mod probe;
mod progress;
mod provision;
mod requirement;
mod steps;
mod teardown;
mod token_evidence;
mod trust;

pub use access::{GraphAccess, GraphMethod};
pub use checklist::{ChecklistStep, ChecklistSummary, ChecklistView, PastedManifest, Portal, StepStatus};
pub use commands::Scripts;
pub use evidence::EvidenceSource;
pub use lead::{Cause, Lead};
pub(crate) use probe::Probes;
pub use provision::{Confirmation, Plan, PlannedChange, Selection};

/// Forgets what was checked and made for a profile that is deleted or reset.
pub(crate) fn forget(home: &crate::Home, profile: &crate::profile::Profile) {
    for path in [progress::path(home, profile), journal::path(home, profile)] {
        // A file that stays behind belongs to an ID that is not used again.
        std::fs::remove_file(path).ok();
    }
}
