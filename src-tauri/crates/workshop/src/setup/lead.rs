//! From a refusal or a finding to the checklist step, and the setting, at fault.

use serde::Serialize;
use ts_rs::TS;

use super::party::Party;
use super::requirement::Requirement;
use super::steps::{self, CONTENT};
use super::token_evidence::blamed_for;
use crate::{Flow, Problem, Result, Workshop};

/// A step of a checklist.
#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct Lead {
    pub checklist: String,
    pub step: String,
    /// Such as "Machine to machine, step 5".
    pub label: String,
}

/// Why a run failed, worked out from its messages and from the directory.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Cause {
    /// An AADSTS code, or a finding id such as `missing_role`.
    pub code: String,
    pub summary: String,
    /// What the directory shows is wrong, where it can be read and shows something.
    pub setting: Option<String>,
    pub fix: String,
    pub lead: Option<Lead>,
}

impl Lead {
    pub(crate) fn for_finding(id: &str, flow: Flow) -> Option<Self> {
        Self::to(requirement_for(id, flow)?, flow)
    }

    /// For a code that comes without its flow, the flow that it is most often met in.
    pub(crate) fn for_error(code: &str) -> Option<Self> {
        let of_apps = ["AADSTS7000215", "AADSTS7000222", "AADSTS7000229", "AADSTS501051", "IDW10201", "IDW10202"];
        Self::for_finding(code, if of_apps.contains(&code) { Flow::ClientCredentials } else { Flow::User })
    }

    /// The step with `requirement`, in the flow's own checklist if that has one.
    fn to(requirement: Requirement, flow: Flow) -> Option<Self> {
        let position = |checklist: &steps::Checklist, wanted| {
            checklist.steps.iter().position(|id| CONTENT.steps[id].requires.contains(&wanted))
        };
        let own = CONTENT.checklists.iter().filter(|checklist| position(checklist, Requirement::Token(flow)).is_some());
        own.chain(&CONTENT.checklists).find_map(|checklist| {
            let index = position(checklist, requirement)?;
            let label = format!("{}, step {}", checklist.title, index + 1);
            Some(Self { checklist: checklist.id.clone(), step: checklist.steps[index].clone(), label })
        })
    }
}

fn requirement_for(code: &str, flow: Flow) -> Option<Requirement> {
    let flow = if flow == Flow::DeviceCode { Flow::User } else { flow };
    if let Some(number) = code.strip_prefix("AADSTS") {
        return blamed_for(number.parse().ok()?, flow);
    }
    Some(match code {
        "v1_token" | "IDX10205" if flow != Flow::Obo => Requirement::TokenVersion,
        "missing_role" | "IDW10201" | "IDW10202" if flow == Flow::ClientCredentials => Requirement::RoleAssigned,
        "missing_scope" | "IDW10203" if flow == Flow::User => Requirement::Consent(Party::Client),
        "missing_scope" | "missing_role" | "wrong_audience" | "wrong_tenant" | "graph_token" | "id_token"
        | "IDX10214" | "IDX10511" => Requirement::Token(flow),
        _ => return None,
    })
}

impl Workshop {
    /// Why a finished run was refused; null if it was not.
    pub async fn diagnose(&self, run: u32) -> Result<Option<Cause>> {
        let view = self.run_view(run)?;
        let (code, summary, fix) = match (&view.problem, &view.reply) {
            (Some(Problem { refusal, code, message, fix, .. }), _) => {
                let number = refusal.as_ref().and_then(|refusal| refusal.codes.first());
                (number.map_or((*code).to_owned(), |number| format!("AADSTS{number}")), message.clone(), fix.clone())
            }
            (None, Some(reply)) if !reply.diagnosis.ok => {
                let diagnosis = reply.diagnosis.clone();
                (diagnosis.cause.unwrap_or_default(), diagnosis.summary, diagnosis.fix.unwrap_or_default())
            }
            _ => return Ok(None),
        };
        let flow = match view.flow {
            Some(Flow::Obo) if view.steps.iter().all(|step| step.from != flows::Actor::Api) => Flow::User,
            Some(flow) => flow,
            None if view.tokens.first().is_some_and(|token| token.kind == token::Kind::App) => Flow::ClientCredentials,
            None => Flow::User,
        };
        let mut cause = Cause { lead: Lead::for_finding(&code, flow), code, summary, setting: None, fix };
        let is_about_directory = requirement_for(&cause.code, flow).is_some_and(|blamed| !blamed.parties().is_empty());
        let Some(lead) = cause.lead.as_ref().filter(|_| is_about_directory) else { return Ok(Some(cause)) };

        let mut target = self.target().await?;
        let client_id = view
            .steps
            .iter()
            .filter_map(|step| step.request.as_ref())
            .flat_map(|request| &request.fields)
            .rfind(|f| f.name == "client_id");
        if let (Flow::ClientCredentials, Some(field)) = (flow, client_id) {
            target.profile.daemon_client_id = field.value.clone();
        }
        let mut requirements = steps::requirements([&lead.step])?;
        let (graph, progress) = (self.graph_for_reading(&target).await, self.progress(&target.profile)?);
        let evidence = self.gather(&target, &graph, &requirements, &progress).await;
        // A secret that Entra accepted is not at fault, whichever one the profile holds.
        let blamed = requirement_for(&cause.code, flow);
        requirements
            .retain(|&requirement| !matches!(requirement, Requirement::Credential(_)) || Some(requirement) == blamed);
        let unmet = |requirement: Requirement| {
            Some((requirement, requirement.judge_by_directory(&evidence).ok()?.value))
                .filter(|(_, finding)| !finding.met)
        };
        if let Some((requirement, finding)) = requirements.into_iter().find_map(unmet) {
            cause = Cause {
                setting: Some(finding.found),
                fix: finding.fix.unwrap_or(cause.fix),
                lead: Lead::to(requirement, flow),
                ..cause
            };
        }
        Ok(Some(cause))
    }
}
