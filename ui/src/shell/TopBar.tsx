import type { JSX } from "react";
import { Menu } from "../components/choosers";
import { useApp } from "../core/app";
import type { Action } from "../core/hooks";
import { call } from "../core/ipc";
import { duration } from "../core/time";
import type { Overview, Presenting, Theme } from "../generated/api";
import { ScreenMenu } from "./screens";

const THEMES: [Theme, string][] = [
  ["system", "As the system"],
  ["light", "Light"],
  ["dark", "Dark"],
];

const PRESENTING: [Presenting, string][] = [
  ["on", "Mask secrets"],
  ["anonymous", "Mask secrets, names and tenant IDs"],
  ["off", "Stop presenting"],
];

export function TopBar({ action, inCourse }: { action: Action; inCourse: boolean }): JSX.Element {
  const { overview } = useApp();
  return (
    <header>
      <strong className="brand">Entra Workshop</strong>
      {overview && <Menus overview={overview} action={action} inCourse={inCourse} />}
    </header>
  );
}

function Menus({
  overview,
  action,
  inCourse,
}: {
  overview: Overview;
  action: Action;
  inCourse: boolean;
}): JSX.Element {
  const { go, present, startFlow } = useApp();
  const { profile, profiles, account, clock_offset: offset } = overview;
  const doing = (work: () => Promise<unknown>) => (): void => void action.run(work);
  const profileItems = profiles.map(({ name, label }) => ({
    label,
    current: name === profile.name,
    run: doing(() => call("use_profile", { name })),
  }));
  const profileLabel = (
    <>
      <span className={`dot ${profile.practice ? "practice" : "real"}`} aria-hidden="true" />
      <span className="clip">{profile.label}</span>
    </>
  );
  const accountItems = [
    { label: "Switch account", run: () => startFlow("user", "switch-account") },
    { label: "Sign out", run: doing(() => call("sign_out", { browser: false })) },
    { label: "Sign out, in the browser too", run: doing(() => call("sign_out", { browser: true })) },
  ];
  return (
    <>
      <ScreenMenu />
      <Menu
        label={profileLabel}
        items={[...profileItems, { label: "Manage profiles…", run: () => go({ screen: "profiles" }) }]}
      />
      <span className="muted clip grow">{profile.detail}</span>
      {inCourse && (
        <button type="button" className="button" onClick={() => go({ screen: "course" })}>
          Back to the course
        </button>
      )}
      {offset !== 0 && (
        <span className="badge warn">
          Clock {duration(offset)} {offset > 0 ? "ahead" : "behind"}
        </span>
      )}
      {account ? (
        <Menu label={<span className="clip">{account.name}</span>} items={accountItems} align="end" />
      ) : (
        <button type="button" className="button" onClick={() => startFlow("user")}>
          Sign in
        </button>
      )}
      <Menu
        label={overview.presenting === "off" ? "Present" : "Presenting"}
        align="end"
        items={PRESENTING.filter(([mode]) => mode !== overview.presenting).map(([mode, label]) => ({
          label,
          run: () => present(mode),
        }))}
      />
      <Menu
        label="Theme"
        align="end"
        items={THEMES.map(([theme, label]) => ({
          label,
          current: theme === overview.theme,
          run: doing(() => call("set_theme", { theme })),
        }))}
      />
    </>
  );
}
