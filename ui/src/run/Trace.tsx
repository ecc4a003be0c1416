import { type JSX, type ReactNode, useState } from "react";
import { Card } from "../components/basics";
import { Menu } from "../components/choosers";
import { useCopy } from "../components/copy";
import { call } from "../core/ipc";
import type { RunView, Shell, StepView } from "../generated/api";
import { Diagram } from "./Diagram";
import { Message } from "./Message";

/** The step that explains the run best: the last failure, else the last token request, else the last. */
export function mainStep(run: RunView): StepView | undefined {
  const last = run.steps.at(-1);
  const failed = run.steps.findLast((step) => step.outcome === "failed");
  if (run.status !== "done") return failed && run.status === "failed" ? failed : last;
  if (run.reply && !run.reply.diagnosis.ok) return failed ?? last;
  return (
    (run.flow &&
      run.steps.findLast(
        (step) => step.to === "host" || (step.to === "entra" && step.request?.method === "POST"),
      )) ||
    last
  );
}

/** A run's diagram, and below it the chosen message with `beside` next to it. Give it the run's ID as its key. */
export function Trace({ run, beside }: { run: RunView; beside?: ReactNode }): JSX.Element {
  const [chosen, setChosen] = useState<number>();
  const step = run.steps.find(({ number }) => number === chosen) ?? mainStep(run);
  return (
    <>
      <Card>
        <Diagram lanes={run.lanes} steps={run.steps} selected={step?.number} onSelect={setChosen} />
      </Card>
      <div className={beside ? "columns" : undefined}>
        {step && (
          <Card
            key={step.number}
            title={`Step ${step.number} · ${step.request ? "on the wire" : step.label}`}
            actions={step.copyable && <CopyAs run={run.id} step={step.number} />}
          >
            <p className="muted">{step.note}</p>
            <Message step={step} run={run} />
          </Card>
        )}
        {beside}
      </div>
    </>
  );
}

function CopyAs({ run, step }: { run: number; step: number }): JSX.Element {
  const [outcome, copy] = useCopy();
  const choices: [string, Shell, boolean][] = [
    ["curl", "curl", false],
    ["PowerShell", "powershell", false],
    ["curl, with the secrets", "curl", true],
    ["PowerShell, with the secrets", "powershell", true],
  ];
  const items = choices.map(([label, shell, reveal]) => ({
    label,
    run: () => copy(call("copy_step", { run, step, shell, reveal })),
  }));
  return <Menu label={outcome ?? "Copy as"} items={items} align="end" />;
}
