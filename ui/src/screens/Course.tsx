import type { JSX } from "react";
import { Card, Empty, Mark, Page, Rich } from "../components/basics";
import { Tabs } from "../components/choosers";
import { Confirm } from "../components/Dialog";
import { Loaded, Note, ProblemNote } from "../components/notes";
import { type Route, useApp } from "../core/app";
import { useAction, useQuery, useRemembered } from "../core/hooks";
import { call } from "../core/ipc";
import type { LessonPlace, LessonView } from "../generated/api";
import { Trace } from "../run/Trace";
import { Verdict } from "../run/Verdict";
import { TokenCard } from "../token/TokenCard";

export function Course(): JSX.Element {
  const query = useQuery("course", {});
  const action = useAction();
  const syllabus = query.data?.syllabus;
  const lessons = query.data?.lessons.filter(({ chosen }) => chosen) ?? [];
  const at = lessons.findIndex(({ id }) => id === query.data?.current);
  const [lesson, next] = [lessons[at], lessons[at + 1]];
  const open = (id: string): void => void action.run(() => call("open_lesson", { id }));
  const left = lessons.filter(({ done }) => !done);
  const minutes = left.reduce((sum, one) => sum + one.minutes, 0);
  const item = ({ title, done }: LessonView): JSX.Element => (
    <>
      <Mark status={done ? "pass" : "waiting"} /> <span className="grow">{title}</span>
    </>
  );
  const actions = (
    <>
      {syllabus && (
        <button
          type="button"
          className="button"
          onClick={() => void action.run(() => call("follow_syllabus", { syllabus: null }))}
        >
          Show every lesson and lab
        </button>
      )}
      {left.length < lessons.length && (
        <Confirm label="Start over…" title="Start the course over?" run={() => call("restart_course", {})}>
          Every lesson is open again. Your directory and your solved labs stay.
        </Confirm>
      )}
    </>
  );
  return (
    <Page
      title={syllabus?.title ?? "Course"}
      about={
        query.data &&
        `${lessons.length - left.length} of ${lessons.length} lessons done${minutes ? ` · about ${minutes} minutes to go` : ""}`
      }
      actions={actions}
    >
      <ProblemNote problem={action.problem} />
      <Loaded query={query} waiting="Loading the course">
        {() =>
          lesson ? (
            <div className="split lessons">
              <Tabs
                className="list card"
                label="Lessons"
                value={lesson.id}
                onChange={open}
                options={lessons.map((one) => ({ value: one.id, label: item(one) }))}
              />
              <Lesson
                key={lesson.id}
                lesson={lesson}
                number={at + 1}
                next={next && (() => open(next.id))}
                isComplete={left.length === 0}
              />{" "}
            </div>
          ) : (
            <Card>
              <Empty title="This workshop has no lessons">Its labs are under Labs.</Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}

function elsewhere(place: LessonPlace): [string, Route] | null {
  if (place.kind === "lab") return ["Open the lab", { screen: "labs", lab: place.id }];
  if (place.kind === "checklist")
    return ["Open the checklist", { screen: "checklists", checklist: place.id }];
  return place.kind === "zero-trust" ? ["Open the lab", { screen: "zero-trust" }] : null;
}

function Lesson(props: {
  lesson: LessonView;
  number: number;
  next?: () => void;
  isComplete: boolean;
}): JSX.Element {
  const { lesson, next } = props;
  const { runs, go } = useApp();
  const action = useAction();
  const [after, setAfter] = useRemembered<number | null>(`lesson ${lesson.id}`, null);
  const run = runs.findLast(({ id, kind }) => after !== null && id > after && kind === "flow");
  const away = elsewhere(lesson.place);
  const start = (): void => {
    setAfter(away ? null : (runs[0]?.id ?? 0));
    void action.run(async () => {
      await call("open_lesson", { id: lesson.id });
      if (away) go(away[1], "course");
      else await call("run_lesson", { id: lesson.id });
    });
  };
  return (
    <div className="stack">
      <Card
        title={`${props.number} · ${lesson.title}`}
        actions={<span className="muted">{lesson.minutes} minutes</span>}
      >
        {lesson.text.map((paragraph) => (
          <p key={paragraph} className="sentence prose">
            <Rich text={paragraph} />
          </p>
        ))}
        <div className="answer stack">
          <p>
            <b>Your turn.</b> <Rich text={lesson.task} />
          </p>
          <div className="row">
            <button
              type="button"
              className={`button ${lesson.done ? "" : "primary"}`}
              disabled={action.busy}
              onClick={start}
            >
              {away?.[0] ?? "Run it"}
            </button>
            {lesson.done && <span className="badge good">Lesson done</span>}
            <span className="grow" />
            {next && (
              <button type="button" className={`button ${lesson.done ? "primary" : ""}`} onClick={next}>
                {lesson.done ? "Next lesson" : "Skip it"}
              </button>
            )}
          </div>
        </div>
      </Card>
      {props.isComplete && (
        <Note
          level="good"
          title="You have finished the course."
          actions={
            <button type="button" className="button" onClick={() => go({ screen: "share", part: "Hand in" })}>
              Make a report
            </button>
          }
        />
      )}
      <ProblemNote problem={action.problem} />
      {run && <Verdict run={run} bare={lesson.done} />}
      {run && run.steps.length > 0 && <Trace key={run.id} run={run} beside={<TokenCard run={run} />} />}
    </div>
  );
}
