// Every screen, and each part that looks different: where it is, what to press there, and words that show it is ready.
export const PLACES = [
  ["Start", [], "Which flow do I need?"],
  ["Course", [], "Your turn"],
  ["Checklists", [], "7 of 7 verified"],
  ["Flows", [], "All claims"],
  ["Tokens", [], "Validation"],
  ["Credentials", ["Compare"], "Usual fault"],
  ["Credentials", ["Credential chain", "Practice pod"], "Not reached"],
  ["Credentials", ["Certificates"], "No certificate yet"],
  ["Zero trust", ["Run", "2. App role, Read bob"], "on the wire"],
  ["Labs", [], "Start the lab"],
  ["Inspect a token", [], "Paste a token as you have it"],
  ["Explain an error", [], "Paste the whole message"],
  ["Call an API", ["Send"], /200 OK|401 Unauthorized/],
  ["Federation", ["Match"], "matches the token exactly"],
  ["Federation", ["Issuer", "Check the issuer"], "A published key signed"],
  ["Federation", ["Generate"], "kind: ServiceAccount"],
  ["Federation", ["Lint"], "Manifests"],
  ["Azure roles", ["Check", "Check access"], "Roles flow down"],
  ["Azure roles", ["Call a service", "Send"], "403 Forbidden"],
  ["Azure roles", ["Practice assignments"], "Partner tenant"],
  ["Azure roles", ["Propose"], "az role assignment create"],
  ["Azure roles", ["Audit"], "Run the audit"],
  ["Azure roles", ["Kinds of role"], "Through groups"],
  ["Directory", ["workshop-api", "API permissions"], "Revoke admin consent"],
  ["Directory", ["workshop-daemon", "Certificates & secrets"], "Sample secret"],
  ["Directory", ["Enterprise applications", "workshop-api"], "Assignment required"],
  ["Directory", ["Users and groups"], "No groups"],
  ["Directory", ["Workloads"], "The second tenant"],
  ["Directory", ["Sign-in log"], "workshop-daemon"],
  ["Directory", ["Controls"], "Clock"],
  ["Profiles", [], "Daemon scope"],
  ["Take it home", [], "Access Token URL"],
  ["Take it home", [".env"], "AZURE_CLIENT_SECRET="],
  ["Take it home", ["Python"], "EnvironmentCredential"],
  ["Preflight", ["Run the checks"], "Ready, with the limits below"],
  ["Share", ["Open a workshop"], "from your trainer"],
  ["Share", ["Hand in"], "Save the report"],
  ["Share", ["Hand out"], "Lessons: 13 of 13"],
  ["Replays", ["Next"], "Nothing is being sent"],
];

/** Gives the screens a token, a run and a recording to show. */
export async function furnish(app) {
  await app.go("Flows");
  await app.click("Client credentials", "Run");
  await app.see("200 OK");
  await app.click("Export", "Record for replay");
  await app.see("Kept under Replays");
}

/** Opens each place in turn, and calls `look` with a name for it. */
export async function tour(app, look) {
  for (const [index, [screen, clicks, words]] of PLACES.entries()) {
    await app.go(screen);
    await app.click(...clicks);
    await app.see(words);
    await look(`${String(index).padStart(2, "0")} ${screen}`);
  }
}
