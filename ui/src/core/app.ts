import { createContext, useContext } from "react";
import type { CredentialKind, Flow, Overview, Presenting, RunView, Section } from "../generated/api";

export type Route =
  | {
      screen:
        | "start"
        | "course"
        | "preflight"
        | "replays"
        | "take-home"
        | "call"
        | "inspect"
        | "explain"
        | "federation"
        | "zero-trust";
    }
  | { screen: "credentials" | "azure" | "share"; part?: string }
  | { screen: "labs"; lab?: string }
  | { screen: "flows"; flow?: Flow; credential?: CredentialKind }
  | { screen: "tokens"; token?: number; compare?: number }
  | { screen: "checklists"; checklist?: string; step?: string }
  | { screen: "directory"; clientId?: string; section?: Section; workloads?: boolean }
  | { screen: "profiles"; field?: string };

export interface AppState {
  /** Undefined until the core has answered. */
  overview?: Overview;
  /** Newest first. */
  runs: RunView[];
  /** After a step `from` the course, a way back to it stays on screen. */
  go: (route: Route, from?: "course") => void;
  present: (mode: Presenting) => void;
  /** Shows a flow and runs it. */
  startFlow: (flow: Flow, mode?: "fresh" | "switch-account") => void;
}

export const AppContext = createContext<AppState>({
  runs: [],
  go: () => undefined,
  present: () => undefined,
  startFlow: () => undefined,
});

export function useApp(): AppState {
  return useContext(AppContext);
}

export function isUnderWay(run: RunView | undefined): boolean {
  return run?.status === "running" || run?.status === "waiting" || run?.status === "paused";
}
