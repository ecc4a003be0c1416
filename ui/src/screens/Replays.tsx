import { type JSX, useState } from "react";
import { Card, Empty, Page } from "../components/basics";
import { Confirm } from "../components/Dialog";
import { FileField, SelectField } from "../components/fields";
import { Loaded, Note, ProblemNote } from "../components/notes";
import { SaveButton } from "../components/SaveButton";
import { useAction, useQuery } from "../core/hooks";
import { call } from "../core/ipc";
import { useArrowKey } from "../core/keys";
import { localDate, localTime } from "../core/time";
import type { Shelved } from "../generated/api";
import { Diagram } from "../run/Diagram";
import { ExportMenu } from "../run/ExportMenu";
import { Message } from "../run/Message";
import { Claims, Sentence } from "../token/parts";

export function Replays(): JSX.Element {
  const query = useQuery("recordings", {});
  const [chosen, setChosen] = useState<string>();
  const action = useAction();
  const all = query.data ?? [];
  const current = all.find(({ id }) => id === chosen) ?? all[0];
  const open = (
    <FileField
      className="inline adds"
      label="Add a recording"
      onRead={({ base64 }) =>
        base64 && void action.run(() => call("import_recording", { file: base64 }).then(setChosen))
      }
    />
  );
  return (
    <Page title="Replays" about="Recorded runs, for when the tenant is out of reach" actions={open}>
      <ProblemNote problem={action.problem} />
      <Loaded query={query} waiting="Loading">
        {() =>
          current ? (
            <>
              <div className="row">
                <SelectField
                  className="inline"
                  label="Recording"
                  value={current.id}
                  onChange={setChosen}
                  options={all.map(({ id, recording }) => ({
                    value: id,
                    label: `${recording.title} · ${recording.ok ? "" : "refused · "}${localTime(recording.recorded_at)}`,
                  }))}
                />
                <Confirm
                  label="Delete…"
                  title="Delete this recording?"
                  run={() => call("delete_recording", { id: current.id })}
                >
                  A copy that you saved as a file stays.
                </Confirm>
                <SaveButton
                  key={current.id}
                  label="Save as a file"
                  name="recording.json"
                  text={() => call("export_recording", { id: current.id })}
                />
              </div>
              <Player key={current.id} shelved={current} />
            </>
          ) : (
            <Card>
              <Empty title="No recordings yet">
                Run a flow while the tenant answers. Below its diagram, choose Export, then Record for replay.
              </Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}

function Player({ shelved: { recording } }: { shelved: Shelved }): JSX.Element {
  const { lanes, steps, token } = recording;
  const [at, setAt] = useState(0);
  const move = (by: number) => (): void => setAt(Math.max(0, Math.min(steps.length - 1, at + by)));
  useArrowKey("ArrowLeft", move(-1));
  useArrowKey("ArrowRight", move(1));
  const step = steps[at];
  const isOver = at >= steps.length - 1;
  const controls = (
    <>
      <button type="button" className="button" onClick={move(-1)}>
        ← Back
      </button>
      <button type="button" className="button primary" onClick={isOver ? () => setAt(0) : move(1)}>
        {isOver ? "Start over" : "Next →"}
      </button>
    </>
  );
  return (
    <>
      <div className="pinned">
        <Note
          level="warn"
          title={`Replay. Nothing is being sent: this was recorded on ${localDate(recording.recorded_at)}, with ${recording.tenant}.`}
          actions={controls}
        />
      </div>
      {isOver && <Note level={recording.ok ? "good" : "bad"} title={recording.outcome} />}
      <Card>
        <Diagram
          lanes={lanes}
          steps={steps.slice(0, at + 1)}
          selected={step?.number}
          onSelect={(number) => setAt(steps.findIndex((one) => one.number === number))}
        />
        <ExportMenu diagram={recording} />
      </Card>
      <div className="columns">
        {step && (
          <Card key={step.number} title={`Step ${at + 1} of ${steps.length} · as recorded`}>
            <p className="muted">{step.note}</p>
            <Message step={step} />
          </Card>
        )}
        {isOver && token && (
          <Card title="The token, as recorded">
            <Sentence explanation={token} />
            <Claims claims={token.claims.filter(({ key }) => key)} brief />
          </Card>
        )}
      </div>
    </>
  );
}
