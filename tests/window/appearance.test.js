import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { until, Window } from "./window.js";

/** Each screen, what to click on it, and words that show it has loaded. */
const PLACES = [
  ["Start", [], "Which flow do I need?"],
  ["Checklists", [], "7 of 7 verified"],
  ["Flows", [], "All claims"],
  ["Tokens", [], "Validation"],
  ["Labs", [], "Start the lab"],
  ["Inspect a token", [], "Paste a token as you have it"],
  ["Explain an error", [], "Paste the whole message"],
  ["Call an API", ["Send"], "200 OK"],
  ["Directory", ["workshop-api", "API permissions"], "Revoke admin consent"],
  ["Directory", ["Enterprise applications", "workshop-api"], "Assignment required"],
  ["Directory", ["Users and groups"], "No groups"],
  ["Directory", ["Workloads"], "The second tenant"],
  ["Credentials", ["Compare"], "Usual fault"],
  ["Credentials", ["Credential chain", "Practice pod"], "Not reached"],
  ["Federation", ["Match"], "matches the token exactly"],
  ["Federation", ["Generate"], "kind: ServiceAccount"],
  ["Zero trust", ["Run", "2. App role, Read bob"], "on the wire"],
  ["Azure roles", ["Check", "Check access"], "Roles flow down"],
  ["Azure roles", ["Call a service", "Send"], "403 Forbidden"],
  ["Azure roles", ["Practice assignments"], "Partner tenant"],
  ["Azure roles", ["Propose"], "az role assignment create"],
  ["Azure roles", ["Audit"], "Run the audit"],
  ["Azure roles", ["Kinds of role"], "Through groups"],
  ["Profiles", [], "Daemon scope"],
];

test("no screen has a serious accessibility fault or scrolls sideways, in either theme", async (t) => {
  const app = await Window.open(t);
  await app.go("Flows");
  await app.click("Client credentials", "Run");
  await app.see("200 OK");
  await app.send("POST", "/execute/sync", { script: axe.source, args: [] });
  const backgrounds = new Set();
  for (const [theme, width, height] of [
    ["Light", 1366, 800],
    ["Dark", 900, 600],
  ]) {
    await app.click("Theme", theme);
    await until(
      () => app.run((theme) => document.documentElement.dataset.theme === theme, theme.toLowerCase()),
      () => "The theme stayed.",
    );
    await app.resize(width, height);
    backgrounds.add(await app.run(() => getComputedStyle(document.body).backgroundColor));
    for (const [index, [screen, clicks, words]] of PLACES.entries()) {
      await app.go(screen);
      await app.click(...clicks);
      await app.see(words);
      await app.picture(`${theme}-${index}`);
      const faults = await app.run(async () => {
        const { violations } = await window.axe.run({ preload: false });
        const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
        const wide = [...document.querySelectorAll("main, .card")].filter(
          (one) => one.scrollWidth > one.clientWidth + 1,
        );
        return [
          ...serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
          ...wide.map((one) => `too wide: ${one.innerText.slice(0, 60)}`),
        ];
      });
      assert.deepEqual(faults, [], `${screen}, ${theme}`);
    }
  }
  assert.equal(backgrounds.size, 2);
});
