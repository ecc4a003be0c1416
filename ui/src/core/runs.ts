import { useEffect, useRef, useState } from "react";
import type { RunView } from "../generated/api";
import { isUnderWay } from "./app";
import { call, onEvent } from "./ipc";

/** The newest view of each run, newest run first. */
export function merge(...views: RunView[]): RunView[] {
  const byId = new Map<number, RunView>();
  for (const view of views) {
    if ((byId.get(view.id)?.revision ?? -1) <= view.revision) byId.set(view.id, view);
  }
  return [...byId.values()].sort((a, b) => b.id - a.id);
}

/** The active profile's runs: the core's list, and on top of it the events as they come. */
export function useRuns(revision: number): RunView[] {
  const [runs, setRuns] = useState<RunView[]>([]);
  const newest = useRef(0);

  useEffect(
    () =>
      onEvent((event) => {
        if (event.type !== "run") return;
        newest.current = Math.max(newest.current, event.run.id);
        setRuns((known) => merge(...known, event.run));
      }),
    [],
  );

  useEffect(() => {
    let live = true;
    const askedAfter = newest.current;
    const stays = (run: RunView, listed: RunView[]): boolean =>
      run.id > askedAfter || isUnderWay(run) || listed.some(({ id }) => id === run.id);
    call("runs", {}).then(
      (listed) => live && setRuns((known) => merge(...listed, ...known.filter((run) => stays(run, listed)))),
      // The overview fails for the same reason, and shows it.
      () => undefined,
    );
    return () => {
      live = false;
    };
  }, [revision]);

  return runs;
}
