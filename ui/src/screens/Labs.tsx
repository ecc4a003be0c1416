import { type JSX, useState } from "react";
import { Busy, Card, Facts, Mark, Page, Rich } from "../components/basics";
import { Tabs } from "../components/choosers";
import { Loaded, Note, ProblemNote } from "../components/notes";
import { useApp } from "../core/app";
import { useAction, useQuery, useRemembered } from "../core/hooks";
import { call } from "../core/ipc";
import type { LabAttempt, LabView } from "../generated/api";
import { Trace } from "../run/Trace";
import { Verdict } from "../run/Verdict";

export function Labs({ lab: asked }: { lab?: string }): JSX.Element {
  const query = useQuery("labs", {});
  const [chosen, setChosen] = useState(asked);
  const syllabus = useQuery("course", {}).data?.syllabus;
  const labs = (query.data ?? []).filter(
    ({ id, active }) => !syllabus || syllabus.labs.includes(id) || active || id === chosen,
  );
  const lab =
    labs.find(({ id }) => id === chosen) ??
    labs.find(({ active }) => active) ??
    labs.find(({ solved }) => !solved) ??
    labs[0];
  const progress = ` · ${labs.filter(({ solved }) => solved).length} of ${labs.length} solved`;
  const item = ({ title, solved, active }: LabView): JSX.Element => (
    <>
      <Mark status={solved ? "pass" : "waiting"} />
      <span className="grow">{title}</span>
      {active && <span className="badge warn">Running</span>}
    </>
  );
  return (
    <Page title="Labs" about={`The practice tenant, broken on purpose${query.data ? progress : ""}`}>
      <Loaded query={query} waiting="Loading the labs">
        {() => (
          <div className="split">
            <Tabs
              className="list card"
              label="Labs"
              value={lab?.id}
              onChange={setChosen}
              options={labs.map((one) => ({ value: one.id, label: item(one) }))}
            />
            {lab && <Lab key={lab.id} lab={lab} stay={() => setChosen(lab.id)} reload={query.reload} />}
          </div>
        )}
      </Loaded>
    </Page>
  );
}

function Lab({ lab, stay, reload }: { lab: LabView; stay: () => void; reload: () => void }): JSX.Element {
  const { overview, go } = useApp();
  const { id, active } = lab;
  const action = useAction();
  const [attempt, setAttempt] = useRemembered<LabAttempt | null>(`lab ${id}`, null);
  const tryIt = async (): Promise<void> => setAttempt(await call("try_lab", { id }));
  const start = async (): Promise<void> => {
    setAttempt(null);
    if (!overview?.profile.practice) await call("use_profile", { name: "practice" });
    await call("start_lab", { id });
    await tryIt();
  };
  const button = (label: string, work: () => Promise<unknown>, className = "button"): JSX.Element => (
    <button
      type="button"
      className={className}
      disabled={action.busy}
      onClick={() => {
        stay();
        void action.run(() => work().finally(reload));
      }}
    >
      {label}
    </button>
  );
  const run = active || attempt?.solved ? attempt?.run : null;
  const actions = active ? (
    <>
      {button("Leave the lab", () => call("stop_lab", {}))}
      {button("Try again", tryIt, "button primary")}
    </>
  ) : (
    button(lab.solved ? "Start it again" : "Start the lab", start, "button primary")
  );
  return (
    <div className="stack">
      <Card title={lab.title} actions={actions}>
        <p className="sentence">
          <Rich text={lab.story} />
        </p>
        {!active && !lab.solved && (
          <p className="muted">
            Starting it sets your own practice directory aside and breaks a fresh copy. Yours comes back when
            the lab ends.
          </p>
        )}
        {active && (
          <>
            <p className="muted">
              Find the cause in the messages below, fix it, and try again. Alice signs in by herself.
            </p>
            {lab.hints.length > 0 && (
              <ol className="answer hints" aria-live="polite">
                {lab.hints.map((hint) => (
                  <li key={hint}>
                    <Rich text={hint} />
                  </li>
                ))}
              </ol>
            )}
            <div className="row">
              {button("Directory", async () => go({ screen: "directory" }))}
              {button("Azure roles", async () => go({ screen: "azure", part: "Practice assignments" }))}
              {button("Profile", async () => go({ screen: "profiles" }))}
              {button("Tokens", async () => go({ screen: "tokens" }))}
              <span className="grow" />
              {lab.hints_left > 0 &&
                button(`Show a hint (${lab.hints_left} left)`, () => call("lab_hint", { id }))}
              {button("Solve it for me", () => call("solve_lab", { id }))}
            </div>
          </>
        )}
        {action.busy && <Busy>Working</Busy>}
      </Card>
      <ProblemNote problem={action.problem} />
      {!active && lab.lesson && (
        <Note level="good" title="Solved. Your own directory is back.">
          <p>
            <Rich text={lab.lesson} />
          </p>
        </Note>
      )}
      {run && <Verdict run={run} bare />}
      {active && attempt?.diagnosis && (
        <details key={`diagnosis ${run?.id}`} className="card">
          <summary>Show the app's diagnosis</summary>
          <Facts
            rows={[
              ["Code", <code>{attempt.diagnosis.code}</code>],
              ["In the directory", attempt.diagnosis.setting],
              ["Fix", attempt.diagnosis.fix],
            ]}
          />
        </details>
      )}
      {run && <Trace key={run.id} run={run} />}
    </div>
  );
}
