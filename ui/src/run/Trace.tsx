import { type JSX, type ReactNode, useState } from "react";
import { Card } from "../components/basics";
import { Menu } from "../components/choosers";
import { useCopy } from "../components/copy";
import { isUnderWay, useApp } from "../core/app";
import { call } from "../core/ipc";
import { useArrowKey } from "../core/keys";
import type { RunView, Shell, StepView } from "../generated/api";
import { Diagram } from "./Diagram";
import { ExportMenu } from "./ExportMenu";
import { Message } from "./Message";
import { PauseCard } from "./PauseCard";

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
  // A choice lasts until the next step is recorded.
  const [chosen, setChosen] = useState<{ number?: number; of: number }>();
  const choose = (number?: number): void => setChosen({ number, of: run.steps.length });
  const step =
    run.steps.find(({ number }) => chosen?.of === run.steps.length && number === chosen.number) ??
    mainStep(run);
  const [before, after] = [-1, 1].map((by) => step && run.steps[run.steps.indexOf(step) + by]);
  useArrowKey("ArrowLeft", before ? () => choose(before.number) : null);
  useArrowKey("ArrowRight", after ? () => choose(after.number) : null);
  return (
    <>
      {run.pause && <PauseCard key={run.pause.step} run={run} pause={run.pause} isShown={!after} />}
      <Card>
        <Diagram lanes={run.lanes} steps={run.steps} selected={step?.number} onSelect={choose} />
        {!isUnderWay(run) && <ExportMenu diagram={run} run={run.kind === "setup" ? undefined : run.id} />}
      </Card>
      <div className={beside ? "columns" : undefined}>
        {step && (
          <Card
            key={step.number}
            title={`Step ${step.number} · ${step.number === run.pause?.step ? "about to be sent" : step.request ? "on the wire" : step.label}`}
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
  const mayReveal = useApp().overview?.presenting === "off";
  const items = choices
    .filter(([, , reveal]) => mayReveal || !reveal)
    .map(([label, shell, reveal]) => ({
      label,
      run: () => copy(call("copy_step", { run, step, shell, reveal })),
    }));
  return <Menu label={outcome ?? "Copy as"} items={items} align="end" />;
}
