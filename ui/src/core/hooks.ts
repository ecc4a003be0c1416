import { createContext, useCallback, useContext, useEffect, useState } from "react";
import type { Problem } from "../generated/api";
import { type Args, asProblem, call, type Name, type Result } from "./ipc";

/** Grows whenever the core says that something has changed. */
export const Revision = createContext(0);

export interface Query<T> {
  data?: T;
  problem?: Problem;
  reload: () => void;
}

/** A command's result, kept current. Null `args` asks nothing. The last result stays while the next loads. */
export function useQuery<N extends Name>(name: N, args: Args<N> | null, pollSeconds = 0): Query<Result<N>> {
  const revision = useContext(Revision);
  const [reloads, setReloads] = useState(0);
  const [answer, setAnswer] = useState<{ key: string; data?: Result<N>; problem?: Problem }>();
  const key = args && JSON.stringify(args);

  useEffect(() => {
    if (key === null) return;
    let live = true;
    let timer: number | undefined;
    const load = async (): Promise<void> => {
      const next = await call(name, JSON.parse(key) as Args<N>).then(
        (data) => ({ key, data }),
        (error: unknown) => ({ key, problem: asProblem(error) }),
      );
      if (!live) return;
      setAnswer(next);
      if (pollSeconds > 0) timer = window.setTimeout(() => void load(), pollSeconds * 1000);
    };
    void load();
    return () => {
      live = false;
      clearTimeout(timer);
    };
  }, [name, key, revision, reloads, pollSeconds]);

  const reload = useCallback(() => setReloads((count) => count + 1), []);
  return answer?.key === key ? { ...answer, reload } : { reload };
}

export interface Action {
  busy: boolean;
  problem: Problem | null;
  /** Resolves to whether `work` succeeded. */
  run: (work: () => Promise<unknown>) => Promise<boolean>;
  clear: () => void;
}

/** Something that the user starts, with its waiting and error state. */
export function useAction(): Action {
  const [running, setRunning] = useState(0);
  const [problem, setProblem] = useState<Problem | null>(null);
  const run = useCallback(async (work: () => Promise<unknown>) => {
    setRunning((count) => count + 1);
    setProblem(null);
    try {
      await work();
      return true;
    } catch (error) {
      setProblem(asProblem(error));
      return false;
    } finally {
      setRunning((count) => count - 1);
    }
  }, []);
  return { busy: running > 0, problem, run, clear: () => setProblem(null) };
}

const remembered = new Map<string, unknown>();

export function forgetRemembered(): void {
  remembered.clear();
}

/** State that survives a visit to another screen. It is kept in memory only. `asked` replaces it on arrival. */
export function useRemembered<T>(key: string, initial: T, asked?: T): [T, (value: T) => void] {
  const [, rerender] = useState(() => {
    if (asked !== undefined) remembered.set(key, asked);
    return 0;
  });
  const set = useCallback(
    (value: T) => {
      remembered.set(key, value);
      rerender((count) => count + 1);
    },
    [key],
  );
  return [remembered.has(key) ? (remembered.get(key) as T) : initial, set];
}

/** `value`, once it has stopped changing. */
export function useSettled<T>(value: T, milliseconds = 250): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), milliseconds);
    return () => clearTimeout(timer);
  }, [value, milliseconds]);
  return settled;
}
