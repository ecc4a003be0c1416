import { type JSX, useEffect, useState } from "react";
import { Busy, Facts, Mark } from "../../components/basics";
import { Dialog } from "../../components/Dialog";
import { Note, ProblemNote, Warnings } from "../../components/notes";
import { isUnderWay, useApp } from "../../core/app";
import { asProblem, call } from "../../core/ipc";
import type { Plan, Problem, Selection } from "../../generated/api";
import { WaitingCard } from "../../run/WaitingCard";

/** Shows a plan, and carries it out once it is confirmed. A null `selection` is the teardown. */
export function PlanDialog({
  selection: asked,
  close,
}: {
  selection: Selection | null;
  close: () => void;
}): JSX.Element {
  const { overview, runs } = useApp();
  const [selection] = useState(asked);
  const [plan, setPlan] = useState<Plan>();
  const [result, setResult] = useState<Plan>();
  const [problem, setProblem] = useState<Problem>();
  const run = runs.find((known) => known.kind === "setup" && isUnderWay(known));

  // Asked for once: what the user confirms must not change under their eyes.
  useEffect(() => {
    (selection ? call("plan_provision", { selection }) : call("plan_teardown", {})).then(
      setPlan,
      (error: unknown) => setProblem(asProblem(error)),
    );
  }, [selection]);

  const carryOut = async ({ tenant_id, changes }: Plan): Promise<void> => {
    const confirmed = { tenant_id, changes: changes.map(({ summary }) => summary) };
    setResult(
      await (selection ? call("provision", { selection, confirmed }) : call("teardown", { confirmed })),
    );
  };
  const stop = (): void => {
    if (run) call("cancel_run", { run: run.id }).catch(() => undefined);
    close();
  };
  const shown = result ?? plan;
  const count = plan?.changes.length ?? 0;
  const label = count === 1 ? "Make this change" : `Make these ${count} changes`;
  return (
    <Dialog
      title={selection ? "Do it for me" : "Tear down"}
      onClose={stop}
      submit={
        plan && count > 0 && !result
          ? { label, danger: !selection, keepOpen: true, run: () => carryOut(plan) }
          : undefined
      }
    >
      <ProblemNote problem={problem ?? result?.problem} />
      {!shown && !problem && <Busy>Reading the tenant</Busy>}
      {result && !result.problem && <Note level="good" title="Done." />}
      {run?.waiting && <WaitingCard run={run.id} waiting={run.waiting} />}
      {shown && (
        <>
          <Facts
            rows={[
              [
                "Tenant",
                <>
                  {overview?.profile.label} <code className="raw">{shown.tenant_id}</code>
                </>,
              ],
              ["Permissions", shown.permissions.join(", ")],
            ]}
          />
          <Warnings warnings={shown.warnings} />
          {count === 0 && (
            <p>
              {selection
                ? "There is nothing to change."
                : "“Do it for me” has made nothing in this tenant, so there is nothing to remove."}
            </p>
          )}
          <ul className="plan">
            {shown.changes.map(({ summary, done }, index) => (
              <li key={index}>
                <Mark status={done ? "pass" : "waiting"} /> {summary}
              </li>
            ))}
          </ul>
        </>
      )}
      {run?.status === "running" && <Busy>{run.steps.at(-1)?.label ?? "Working"}</Busy>}
    </Dialog>
  );
}
