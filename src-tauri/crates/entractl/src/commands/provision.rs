use std::process::ExitCode;

use clap::Args;
use workshop::{Confirmation, Plan, Result, Selection, Workshop};

use super::check::sign_in_to_graph;
use super::flow::watching;
use crate::session::Session;
use crate::{input, output};

#[derive(Args)]
pub struct Arguments {
    /// m2m, m2m-identity, user, obo, federation or zero-trust [default: all that need no Azure resource or cluster]
    checklist: Option<String>,
    /// Just this step, and those that it needs
    #[arg(long, value_name = "STEP", conflicts_with = "checklist")]
    step: Option<String>,
    #[command(flatten)]
    consent: Consent,
}

#[derive(Args)]
pub struct Consent {
    /// Make the changes without asking. Without this or a terminal, only the plan is printed
    #[arg(long, short)]
    yes: bool,
}

pub async fn run(session: &Session, arguments: Arguments) -> Result<ExitCode> {
    let workshop = session.open()?;
    let selection = match (arguments.checklist, arguments.step) {
        (Some(id), _) => Selection::Checklist { id },
        (_, Some(id)) => Selection::Step { id },
        _ => Selection::Everything,
    };
    let plan = match workshop.plan_provision(selection.clone()).await {
        Err(problem)
            if problem.code == "sign_in_needed" || problem.refusal.as_ref().is_some_and(|r| r.needs_sign_in()) =>
        {
            sign_in_to_graph(workshop).await?;
            workshop.plan_provision(selection.clone()).await?
        }
        result => result?,
    };
    carry_out(session, workshop, plan, &arguments.consent, |confirmed| workshop.provision(selection, confirmed)).await
}

pub async fn teardown(session: &Session, consent: Consent) -> Result<ExitCode> {
    let workshop = session.open()?;
    carry_out(session, workshop, workshop.plan_teardown().await?, &consent, |confirmed| workshop.teardown(confirmed))
        .await
}

async fn carry_out<F: Future<Output = Result<Plan>>>(
    session: &Session,
    workshop: &Workshop,
    plan: Plan,
    consent: &Consent,
    make: impl FnOnce(Confirmation) -> F,
) -> Result<ExitCode> {
    plan.warnings.iter().for_each(output::warning);
    let will_ask = !consent.yes && input::is_interactive();
    if plan.changes.is_empty() || !(consent.yes || will_ask) {
        session.output.result(&plan, || describe(&plan));
        if !plan.changes.is_empty() {
            output::note("Nothing was changed. Add --yes to make these changes.");
        }
        return Ok(ExitCode::SUCCESS);
    }
    output::note(&describe(&plan));
    if will_ask && !input::confirm("Make these changes?") {
        session.output.result(&plan, || "Nothing was changed.".to_owned());
        return Ok(ExitCode::SUCCESS);
    }
    let made = watching(workshop, make(plan.confirmation())).await?;
    made.warnings.iter().filter(|warning| !plan.warnings.contains(warning)).for_each(output::warning);
    let count = made.changes.iter().filter(|change| change.done).count();
    session.output.result(&made, || format!("Made {count} of {} changes.", made.changes.len()));
    if let Some(problem) = &made.problem {
        output::note(&format!("Error: {problem} Running the command again carries on from here."));
    }
    Ok(output::status(made.problem.is_none()))
}

fn describe(plan: &Plan) -> String {
    let tenant = format!("Tenant {} at {}\n", plan.tenant_id, plan.authority);
    if plan.changes.is_empty() {
        return tenant + "There is nothing to change.";
    }
    let changes: String = plan.changes.iter().map(|change| format!("  - {}\n", change.summary)).collect();
    format!("{tenant}{changes}Graph permissions needed: {}", plan.permissions.join(", "))
}
