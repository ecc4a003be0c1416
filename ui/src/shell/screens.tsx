import { Fragment, type JSX } from "react";
import { Menu } from "../components/choosers";
import { type Route, useApp } from "../core/app";
import { AzureRoles } from "../screens/azure/AzureRoles";
import { Call } from "../screens/Call";
import { Checklists } from "../screens/checklists/Checklists";
import { Course } from "../screens/Course";
import { Credentials } from "../screens/credentials/Credentials";
import { Directory } from "../screens/directory/Directory";
import { Explain } from "../screens/Explain";
import { Federation } from "../screens/federation/Federation";
import { Flows } from "../screens/Flows";
import { Inspect } from "../screens/Inspect";
import { Labs } from "../screens/Labs";
import { Preflight } from "../screens/Preflight";
import { Profiles } from "../screens/profiles/Profiles";
import { Replays } from "../screens/Replays";
import { Share } from "../screens/share/Share";
import { Start } from "../screens/Start";
import { TakeHome } from "../screens/TakeHome";
import { Tokens } from "../screens/Tokens";

import { ZeroTrust } from "../screens/ZeroTrust";

const GROUPS: [string, [Route["screen"], string][]][] = [
  [
    "",
    [
      ["start", "Start"],
      ["course", "Course"],
    ],
  ],
  [
    "Learn",
    [
      ["checklists", "Checklists"],
      ["flows", "Flows"],
      ["tokens", "Tokens"],
      ["credentials", "Credentials"],
      ["zero-trust", "Zero trust"],
      ["labs", "Labs"],
    ],
  ],
  [
    "Debug",
    [
      ["inspect", "Inspect a token"],
      ["explain", "Explain an error"],
      ["call", "Call an API"],
      ["federation", "Federation"],
      ["azure", "Azure roles"],
    ],
  ],
  [
    "Tenant",
    [
      ["directory", "Directory"],
      ["profiles", "Profiles"],
      ["take-home", "Take it home"],
    ],
  ],
  [
    "Room",
    [
      ["preflight", "Preflight"],
      ["share", "Share"],
      ["replays", "Replays"],
    ],
  ],
];

export function Navigation({ current }: { current: Route["screen"] }): JSX.Element {
  const { go } = useApp();
  return (
    <nav aria-label="Screens">
      {GROUPS.map(([group, screens]) => (
        <Fragment key={group}>
          {group && <p className="nav-group">{group}</p>}
          {screens.map(([screen, title]) => (
            <button
              key={screen}
              type="button"
              aria-current={screen === current ? "page" : undefined}
              onClick={() => go({ screen })}
            >
              {title}
            </button>
          ))}
        </Fragment>
      ))}
    </nav>
  );
}

/** The navigation, for a narrow window or a projector. */
export function ScreenMenu(): JSX.Element {
  const { go } = useApp();
  const items = GROUPS.flatMap(([, screens]) =>
    screens.map(([screen, label]) => ({ label, run: () => go({ screen }) })),
  );
  return (
    <div className="screen-menu">
      <Menu label="Go to" items={items} />
    </div>
  );
}

export function Screen({ route }: { route: Route }): JSX.Element {
  switch (route.screen) {
    case "start":
      return <Start />;
    case "checklists":
      return <Checklists {...route} />;
    case "flows":
      return <Flows {...route} />;
    case "tokens":
      return <Tokens {...route} />;
    case "credentials":
      return <Credentials {...route} />;
    case "federation":
      return <Federation />;
    case "zero-trust":
      return <ZeroTrust />;
    case "azure":
      return <AzureRoles {...route} />;
    case "labs":
      return <Labs {...route} />;
    case "course":
      return <Course />;
    case "preflight":
      return <Preflight />;
    case "replays":
      return <Replays />;
    case "share":
      return <Share {...route} />;
    case "take-home":
      return <TakeHome />;
    case "inspect":
      return <Inspect />;
    case "explain":
      return <Explain />;
    case "call":
      return <Call />;
    case "directory":
      return <Directory {...route} />;
    case "profiles":
      return <Profiles {...route} />;
  }
}
