import { Fragment, type JSX } from "react";
import { type Route, useApp } from "../core/app";
import { AzureRoles } from "../screens/azure/AzureRoles";
import { Call } from "../screens/Call";
import { Checklists } from "../screens/checklists/Checklists";
import { Credentials } from "../screens/credentials/Credentials";
import { Directory } from "../screens/directory/Directory";
import { Explain } from "../screens/Explain";
import { Federation } from "../screens/federation/Federation";
import { Flows } from "../screens/Flows";
import { Inspect } from "../screens/Inspect";
import { Labs } from "../screens/Labs";
import { Profiles } from "../screens/profiles/Profiles";
import { Start } from "../screens/Start";
import { Tokens } from "../screens/Tokens";

import { ZeroTrust } from "../screens/ZeroTrust";

const GROUPS: [string, [Route["screen"], string][]][] = [
  ["", [["start", "Start"]]],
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
      return <Labs />;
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
