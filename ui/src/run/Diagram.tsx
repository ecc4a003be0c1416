import type { JSX } from "react";
import { moveFocus } from "../core/keys";
import type { Lane, StepView } from "../generated/api";

/** A step, and how many like it came right before: a device-code run polls many times. */
interface Row {
  step: StepView;
  times: number;
}

export function toRows(steps: StepView[]): Row[] {
  const rows: Row[] = [];
  for (const step of steps) {
    const last = rows.at(-1);
    const repeats =
      last !== undefined &&
      last.step.label === step.label &&
      (step.outcome === "pending" || last.step.reply?.status === step.reply?.status);
    if (last && repeats) rows[rows.length - 1] = { step, times: last.times + 1 };
    else rows.push({ step, times: 1 });
  }
  return rows;
}

interface Props {
  lanes: Lane[];
  steps: StepView[];
  selected?: number;
  onSelect?: (number: number) => void;
}

export function Diagram({ lanes, steps, selected, onSelect }: Props): JSX.Element {
  const centre = (actor: string): number =>
    ((lanes.findIndex((lane) => lane.actor === actor) + 0.5) / lanes.length) * 100;
  return (
    <div className="diagram">
      <div className="lanes">
        {lanes.map(({ actor, title }) => (
          <div key={actor} className="lane">
            <span>{title}</span>
          </div>
        ))}
      </div>
      <div
        className="arrows"
        role="group"
        aria-label="Recorded messages"
        onKeyDown={(event) => moveFocus(event, true)}
      >
        {toRows(steps).map(({ step, times }) => {
          const [from, to] = [centre(step.from), centre(step.to)];
          const [left, right] = [Math.min(from, to), Math.max(from, to)];
          const direction = from === to ? "self" : from < to ? "forward" : "back";
          // A label that is longer than its arrow runs over towards the middle, where there is room.
          const anchor =
            left >= 50
              ? { right: `${100 - right}%`, maxWidth: `${right}%` }
              : { left: `${left}%`, maxWidth: `${100 - left}%` };
          return (
            <button
              key={step.number}
              type="button"
              className={`arrow ${direction} ${step.outcome}`}
              aria-pressed={step.number === selected}
              tabIndex={step.number === selected ? 0 : -1}
              onClick={() => onSelect?.(step.number)}
            >
              <span className="arrow-label" style={anchor}>
                <b>{step.number}</b> {step.label}
                {times > 1 && ` ×${times}`}
                {step.reply && ` · ${step.reply.status}`}
              </span>
              <span className="arrow-line" style={{ left: `${left}%`, width: `${right - left}%` }} />
            </button>
          );
        })}
      </div>
    </div>
  );
}
