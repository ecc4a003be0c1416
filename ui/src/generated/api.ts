// Generated from the Rust types by `scripts/generate`. Do not edit.

/** `invoke("rpc", { name, args })` resolves to `result`, or rejects with a `Problem`. */
export interface Commands {
  overview: { args: Record<string, never>; result: Overview };
  set_theme: { args: { theme: Theme }; result: null };
  open_link: { args: { url: string }; result: null };
  check_request: { args: { request: RunRequest }; result: Array<Warning> };
  run_flow: { args: { request: RunRequest }; result: RunView };
  runs: { args: Record<string, never>; result: Array<RunView> };
  cancel_run: { args: { run: number }; result: null };
  paste_redirect: { args: { run: number; url: string }; result: null };
  reveal_field: { args: { run: number; step: number; side: Side; index: number }; result: string };
  copy_step: { args: { run: number; step: number; shell: Shell; reveal: boolean }; result: string };
  sign_out: { args: { browser: boolean }; result: null };
  call_api: { args: { request: CallRequest }; result: RunView };
  tokens: { args: Record<string, never>; result: Array<TokenSummary> };
  token: { args: { id: number }; result: TokenView };
  reveal_token: { args: { id: number }; result: string };
  compare_tokens: { args: { left: number; right: number }; result: Array<ComparedClaim> };
  profile_form: { args: { name: string | null }; result: ProfileForm };
  save_profile: { args: { original: string | null; draft: ProfileDraft }; result: SavedProfile };
  delete_profile: { args: { name: string }; result: null };
  use_profile: { args: { name: string }; result: null };
  test_profile: { args: { name: string }; result: Array<Fact> };
  reset_practice: { args: { blank: boolean }; result: null };
}

export type Account = { id: string, name: string, username: string, };

export type Actor = "browser" | "app" | "entra" | "api" | "downstream";

export type ApiReply = { status: number, status_text: string, headers: Array<Fact>, body: string, diagnosis: Diagnosis, };

export type CallRequest = { method: string, url: string, body: string,
/**
 * A held token's ID.
 */
token: number | null,
/**
 * The origin outside the profile that the user agreed to send the token to.
 */
confirmed_origin: string | null, };

export type Check = { id: CheckId, status: CheckStatus, expected: string, found: string, message: string,
/**
 * For a failure: a finding id such as `wrong_audience`, and what to change.
 */
finding: string | null, fix: string | null, };

export type CheckId = "signature" | "issuer" | "audience" | "lifetime" | "permission" | "nonce";

export type CheckStatus = "pass" | "fail" | "not_checked";

export type ClaimRow = { name: string,
/**
 * As in the token; null for a claim whose absence matters.
 */
value: string | null,
/**
 * A known GUID's name, or what a coded value stands for.
 */
display: string | null, time: number | null, meaning: string, tone: Tone | null,
/**
 * One of the few claims that decide access; these come first.
 */
key: boolean, };

export type ComparedClaim = { name: string, meaning: string, tone: Tone | null, key: boolean, left: ClaimRow | null, right: ClaimRow | null, same: boolean, };

export type Diagnosis = { ok: boolean, summary: string,
/**
 * A finding id such as `missing_role`.
 */
cause: string | null, expected: string | null, found: string | null, fix: string | null, };

/**
 * After `changed`, ask again for the overview and the tokens.
 */
export type Event = { "type": "run", run: RunView, } | { "type": "changed" };

export type Explanation = { kind: Kind, version: string | null, sentence: Array<Span>, issued_at: number | null, expires_at: number | null, header: Array<ClaimRow>, claims: Array<ClaimRow>, };

export type Fact = { name: string, value: string, };

export type FieldKind = "text" | "choice" | "secret";

export type FieldView = { place: Place, name: string,
/**
 * Masked when `secret`.
 */
value: string, secret: boolean, meaning: string,
/**
 * The held token that this value is.
 */
token: number | null, };

export type Flow = "user" | "client-credentials" | "obo" | "device-code";

export type FlowInfo = { flow: Flow, title: string, summary: string, tone: Tone,
/**
 * What will happen, and when to use this flow.
 */
about: string,
/**
 * The lanes to draw before anything is recorded.
 */
lanes: Array<Lane>,
/**
 * The scope that the profile asks for by default.
 */
scope: string, };

export type FormField = { key: string, label: string, kind: FieldKind, required: boolean,
/**
 * Always empty for a secret.
 */
value: string,
/**
 * An example, or the value that is used while the field is empty.
 */
placeholder: string,
/**
 * `value` is sent and `name` shown.
 */
choices: Array<Fact>, help: string,
/**
 * Where in the admin center the value is found; may be empty.
 */
found_at: string,
/**
 * For a secret: where it is kept now, such as "In the OS keyring"; null if there is none.
 */
stored: string | null,
/**
 * Show the field only while the field `name` has the value `value`.
 */
only_if: Fact | null, };

export type FormGroup = { title: string, about: string, fields: Array<FormField>, };

export type Identity = { client_id: string, name: string, };

export type Kind = "delegated" | "app" | "id" | "graph" | "external" | "opaque";

export type Lane = { actor: Actor, title: string, };

export type Mode = "cached" | "fresh" | "refresh" | "switch-account";

export type Outcome = "pending" | "ok" | "failed";

export type Overview = { version: string, theme: Theme, profile: ProfileSummary, profiles: Array<ProfileSummary>, account: Account | null,
/**
 * Why secrets are kept in memory only; null when the OS keyring works.
 */
keyring_problem: string | null,
/**
 * Things that the user must be told, such as a damaged file that was set aside.
 */
notices: Array<string>,
/**
 * Why the practice tenant or the sample API could not start.
 */
problem: Problem | null, flows: Array<FlowInfo>,
/**
 * Apps that client credentials can run as; the first is the default.
 */
identities: Array<Identity>,
/**
 * Addresses to offer on the call screen.
 */
addresses: Array<Fact>,
/**
 * Seconds by which the tenant's clock is ahead of this computer's; add it for countdowns.
 */
clock_offset: number, };

export type Place = "query" | "header" | "form" | "json";

/**
 * Something went wrong: the cause, and the next step.
 */
export type Problem = {
/**
 * Stable, for branching: `refused`, `foreign_host`, `missing_setting`, `missing_secret`,
 * `invalid_input`, `network`, `timed_out`, `cancelled` and others.
 */
code: string, message: string, fix: string,
/**
 * What the problem is about: a profile field's key, or an origin.
 */
subject: string | null, refusal: Refusal | null, };

/**
 * Values by field key. A key that is left out keeps its value; an empty text clears it, secrets too.
 */
export type ProfileDraft = { values: { [key in string]: string }, };

export type ProfileForm = { name: string | null,
/**
 * The practice profile cannot be renamed or deleted.
 */
practice: boolean, groups: Array<FormGroup>, };

export type ProfileSummary = { name: string, label: string, detail: string, practice: boolean, };

/**
 * What the token service said when it refused.
 */
export type Refusal = {
/**
 * Null for a refusal that came back through the browser.
 */
status: number | null, error: string, description: string, codes: Array<number>, trace_id: string | null, correlation_id: string | null, };

export type ReplyView = { status: number, status_text: string, fields: Array<FieldView>,
/**
 * A body that is not a JSON object.
 */
body: string | null, };

export type RequestView = { method: string,
/**
 * Without the query, which is in `fields`.
 */
url: string, fields: Array<FieldView>, body: string | null, };

export type RunRequest = { flow: Flow, mode: Mode,
/**
 * For client credentials: run as this app, given by ID or name, and not as the profile's daemon.
 */
client_id: string | null,
/**
 * Instead of the profile's. For on-behalf-of, the downstream scope.
 */
scope: string | null, };

/**
 * `done` means that the API answered, whatever its status.
 */
export type RunStatus = "running" | "waiting" | "done" | "failed" | "cancelled";

export type RunView = { id: number,
/**
 * Grows with every change; keep the view with the highest.
 */
revision: number,
/**
 * Null for a run of `call_api`.
 */
flow: Flow | null, status: RunStatus, waiting: Waiting | null, lanes: Array<Lane>, steps: Array<StepView>, warnings: Array<Warning>,
/**
 * The tokens that this run got or used, in order.
 */
tokens: Array<TokenSummary>,
/**
 * The access token that the run ended with.
 */
token: number | null, reply: ApiReply | null, problem: Problem | null, };

export type SavedProfile = { name: string, warnings: Array<Warning>, };

export type Shell = "curl" | "powershell";

export type Side = "request" | "reply";

/**
 * A piece of the sentence. Where `time` is set, `text` is that time in UTC and a screen shows local time instead.
 */
export type Span = { text: string, style: SpanStyle, time: number | null, };

export type SpanStyle = "plain" | "strong" | "scp" | "roles";

/**
 * One arrow. A step from an actor to itself sent nothing and has only a `note`.
 */
export type StepView = { number: number, from: Actor, to: Actor, label: string, note: string, outcome: Outcome, duration_ms: number | null, request: RequestView | null, reply: ReplyView | null,
/**
 * Why no reply came.
 */
failure: string | null, copyable: boolean, };

export type Theme = "system" | "light" | "dark";

export type TokenSummary = { id: number,
/**
 * Such as "Token A".
 */
label: string,
/**
 * Such as "Alice Example → workshop-api".
 */
detail: string, kind: Kind, expires_at: number | null, };

export type TokenView = { summary: TokenSummary, explanation: Explanation, checks: Array<Check>, };

export type Tone = "scp" | "roles";

export type Waiting = { "kind": "browser", url: string, redirect_uri: string, expires_at: number,
/**
 * Why no browser could be opened.
 */
browser_problem: string | null, } | { "kind": "device", user_code: string, url: string, expires_at: number, };

export type Warning = { id: string, message: string, fix: string, };
