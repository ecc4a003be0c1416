import { type JSX, useEffect, useLayoutEffect, useRef, useState } from "react";
import { ProblemNote } from "../components/notes";
import { AppContext, type AppState, type Route } from "../core/app";
import { forgetRemembered, Revision, useAction, useQuery } from "../core/hooks";
import { call, onEvent } from "../core/ipc";
import { useRuns } from "../core/runs";
import { Banners } from "./Banners";
import { Navigation, Screen } from "./screens";
import { TopBar } from "./TopBar";

interface Place {
  route: Route;
  visit: number;
  inCourse: boolean;
}

export function App(): JSX.Element {
  const [revision, setRevision] = useState(0);
  const [place, setPlace] = useState<Place>({ route: { screen: "start" }, visit: 0, inCourse: false });
  // What a screen holds was masked as things stood then, so a change of that starts every screen afresh.
  const [take, setTake] = useState(0);
  const restart = (): void => {
    forgetRemembered();
    setTake((count) => count + 1);
  };
  useEffect(() => {
    const next = (): void => setRevision((count) => count + 1);
    // Coming back from a terminal or the admin center is when things have changed outside.
    window.addEventListener("focus", next);
    const stop = onEvent((event) => event.type === "changed" && next());
    return () => {
      window.removeEventListener("focus", next);
      stop();
    };
  }, []);
  return (
    <Revision value={revision}>
      <Frame key={take} revision={revision} place={place} setPlace={setPlace} restart={restart} />
    </Revision>
  );
}

function Frame({
  revision,
  place: { route, visit, inCourse },
  setPlace,
  restart,
}: {
  revision: number;
  place: Place;
  setPlace: (change: (place: Place) => Place) => void;
  restart: () => void;
}): JSX.Element {
  const { data: overview, problem } = useQuery("overview", {});
  const runs = useRuns(revision);
  const action = useAction();
  const main = useRef<HTMLElement>(null);

  const isPresenting = overview !== undefined && overview.presenting !== "off";
  useLayoutEffect(() => {
    if (!overview) return;
    document.documentElement.dataset.theme = overview.theme;
    document.documentElement.toggleAttribute("data-present", isPresenting);
  }, [overview, isPresenting]);

  // A screen that another one opens takes the focus along; the navigation keeps it.
  useEffect(() => {
    if (document.activeElement === document.body) main.current?.focus();
    main.current?.scrollTo(0, 0);
  }, [visit]);

  const go = (next: Route, from?: "course"): void => {
    action.clear();
    setPlace((place) => ({
      route: next,
      visit: place.visit + 1,
      inCourse: next.screen !== "course" && (from === "course" || place.inCourse),
    }));
  };
  const app: AppState = {
    overview,
    runs,
    go,
    present: (mode) => void action.run(() => call("present", { mode }).then(restart)),
    startFlow: (flow, mode = "fresh") => {
      go({ screen: "flows", flow });
      void action.run(() => call("run_flow", { request: { flow, mode } }));
    },
  };

  return (
    <AppContext value={app}>
      <TopBar action={action} inCourse={inCourse} />
      <Navigation current={route.screen} />
      <main ref={main} tabIndex={-1}>
        <div className="page stack">
          <ProblemNote problem={problem ?? overview?.problem ?? action.problem} />
          <Banners screen={route.screen} />
          <Screen
            key={`${visit} ${["profiles", "start", "course"].includes(route.screen) ? "" : overview?.profile.name}`}
            route={route}
          />
        </div>
      </main>
    </AppContext>
  );
}
