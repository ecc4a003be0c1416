import { type JSX, useEffect, useRef, useState } from "react";
import { ProblemNote } from "../components/notes";
import { AppContext, type AppState, type Route } from "../core/app";
import { Revision, useAction, useQuery } from "../core/hooks";
import { call, onEvent } from "../core/ipc";
import { useRuns } from "../core/runs";
import { Banners } from "./Banners";
import { Navigation, Screen } from "./screens";
import { TopBar } from "./TopBar";

export function App(): JSX.Element {
  const [revision, setRevision] = useState(0);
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
      <Frame revision={revision} />
    </Revision>
  );
}

function Frame({ revision }: { revision: number }): JSX.Element {
  const [{ route, visit }, setPlace] = useState<{ route: Route; visit: number }>({
    route: { screen: "start" },
    visit: 0,
  });
  const { data: overview, problem } = useQuery("overview", {});
  const runs = useRuns(revision);
  const action = useAction();
  const main = useRef<HTMLElement>(null);

  useEffect(() => {
    document.documentElement.dataset.theme = overview?.theme ?? "system";
  }, [overview?.theme]);

  // A screen that another one opens takes the focus along; the navigation keeps it.
  useEffect(() => {
    if (document.activeElement === document.body) main.current?.focus();
    main.current?.scrollTo(0, 0);
  }, [visit]);

  const go = (next: Route): void => {
    action.clear();
    setPlace((place) => ({ route: next, visit: place.visit + 1 }));
  };
  const app: AppState = {
    overview,
    runs,
    go,
    startFlow: (flow, mode = "fresh") => {
      go({ screen: "flows", flow });
      void action.run(() => call("run_flow", { request: { flow, mode } }));
    },
  };

  return (
    <AppContext value={app}>
      <TopBar action={action} />
      <Navigation current={route.screen} />
      <main ref={main} tabIndex={-1}>
        <div className="page stack">
          <ProblemNote problem={problem ?? overview?.problem ?? action.problem} />
          <Banners screen={route.screen} />
          <Screen
            key={`${visit} ${route.screen === "profiles" || route.screen === "start" ? "" : overview?.profile.name}`}
            route={route}
          />
        </div>
      </main>
    </AppContext>
  );
}
