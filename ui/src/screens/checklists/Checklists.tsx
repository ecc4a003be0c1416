import { type JSX, useState } from "react";
import { Mark, Page, ToneBadge } from "../../components/basics";
import { Tabs } from "../../components/choosers";
import { Opener } from "../../components/Dialog";
import { Loaded, Note, ProblemNote } from "../../components/notes";
import { useApp } from "../../core/app";
import { useAction, useQuery, useRemembered } from "../../core/hooks";
import { call } from "../../core/ipc";
import type { ChecklistStep, ChecklistView, Fact } from "../../generated/api";
import { EvidenceCard } from "./EvidenceCard";
import { PlanDialog } from "./PlanDialog";
import { StepDetail } from "./StepDetail";

export function Checklists(props: { checklist?: string; step?: string }): JSX.Element {
  const { overview } = useApp();
  const [last, setLast] = useRemembered("checklist", "m2m");
  const [id, setId] = useState(props.checklist ?? last);
  const [chosenStep, setChosenStep] = useState(props.step);
  const [pollSeconds, setPollSeconds] = useState(0);
  const [adopted, setAdopted] = useState<Fact[]>([]);
  const query = useQuery("check", { checklist: id, again: false }, pollSeconds);
  const view = query.data;
  const all =
    useQuery("checklists", {}).data?.map((known) =>
      known.id === view?.checklist.id ? view.checklist : known,
    ) ?? [];
  const summary = all.find((known) => known.id === id);
  const trunk = summary?.branch_of ?? id;
  const branch = all.find(({ branch_of }) => branch_of === trunk);
  const action = useAction();
  if (view && view.poll_seconds !== pollSeconds) setPollSeconds(view.poll_seconds);
  if (view?.adopted.length && view.adopted !== adopted) setAdopted(view.adopted);

  const choose = (next: string): void => {
    setId(next);
    setLast(next);
    setChosenStep(undefined);
  };
  const actions = (
    <>
      <Opener label="Tear down…">{(close) => <PlanDialog selection={null} close={close} />}</Opener>
      <Opener label="Do it all for me…">
        {(close) => <PlanDialog selection={{ kind: "checklist", id }} close={close} />}
      </Opener>
      <button
        type="button"
        className="button primary"
        disabled={action.busy}
        onClick={() =>
          void action.run(() => call("check", { checklist: id, again: true }).then(query.reload))
        }
      >
        Check again
      </button>
    </>
  );
  const about = summary && (
    <>
      <ToneBadge tone={summary.tone} /> {summary.verified} of {summary.total} verified
    </>
  );
  return (
    <Page title={summary?.title ?? "Checklists"} about={about} actions={actions}>
      <div className="row">
        <Tabs
          label="Checklist"
          value={trunk}
          onChange={choose}
          options={all
            .filter(({ branch_of }) => !branch_of)
            .map(({ id, title }) => ({ value: id, label: title }))}
        />
        {branch && (
          <Tabs
            label="Identity"
            value={id}
            onChange={choose}
            options={[
              { value: trunk, label: "With a registration" },
              { value: branch.id, label: "With a managed identity" },
            ]}
          />
        )}
      </div>
      <ProblemNote problem={action.problem} />
      {adopted.length > 0 && (
        <Note
          level="good"
          title={`Found and put into the profile: ${adopted.map(({ name }) => name).join(", ")}.`}
        />
      )}
      <Loaded query={query} waiting={`Checking ${overview?.profile.label ?? "the tenant"}`}>
        {(view) => <Steps view={view} chosen={chosenStep} onChoose={setChosenStep} reload={query.reload} />}
      </Loaded>
    </Page>
  );
}

function Steps({
  view,
  chosen,
  onChoose,
  reload,
}: {
  view: ChecklistView;
  chosen?: string;
  onChoose: (id: string) => void;
  reload: () => void;
}): JSX.Element {
  const { steps } = view;
  const step =
    steps.find(({ id }) => id === chosen) ??
    steps.find(({ status }) => status === "fail") ??
    steps.find(({ status }) => status !== "pass") ??
    steps.at(-1);
  const label = ({ title, status, ticked, found }: ChecklistStep): JSX.Element => (
    <>
      <Mark status={ticked && status !== "pass" && status !== "fail" ? "ticked" : status} />
      <span className="lines">
        {title}
        <small className="two-lines">{ticked && status !== "pass" ? `Ticked by you. ${found}` : found}</small>
      </span>
    </>
  );
  return (
    <div className="split wide">
      <div className="stack">
        <Tabs
          className="list card"
          label="Steps"
          value={step?.id}
          onChange={onChoose}
          options={steps.map((one) => ({ value: one.id, label: label(one) }))}
        />
        <EvidenceCard view={view} reload={reload} />
      </div>
      {step && (
        <StepDetail
          key={step.id}
          step={step}
          number={steps.indexOf(step) + 1}
          signIn={view.sign_in}
          stay={() => onChoose(step.id)}
          reload={reload}
        />
      )}
    </div>
  );
}
