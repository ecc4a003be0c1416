import type { JSX } from "react";
import { Card, KindBadge } from "../components/basics";
import { Loaded } from "../components/notes";
import { useApp } from "../core/app";
import { useQuery } from "../core/hooks";
import type { RunView } from "../generated/api";
import { CheckMarks, Claims, Countdown, Sentence } from "./parts";

/** The token that a run ended with, in brief. */
export function TokenCard({ run }: { run: RunView }): JSX.Element | null {
  const { go } = useApp();
  const summary = run.tokens.find(({ id }) => id === run.token);
  const query = useQuery("token", summary ? { id: summary.id } : null);
  if (!summary) return null;
  const other = run.tokens.find(({ id }) => id !== summary.id);
  const title = (
    <>
      {summary.label} <KindBadge kind={summary.kind} />
    </>
  );
  const actions = (
    <>
      {other && (
        <button
          type="button"
          className="button"
          onClick={() => go({ screen: "tokens", token: other.id, compare: summary.id })}
        >
          Compare with {other.label.replace("Token ", "")}
        </button>
      )}
      <button type="button" className="button" onClick={() => go({ screen: "tokens", token: summary.id })}>
        All claims
      </button>
    </>
  );
  return (
    <Card title={title} actions={actions}>
      <Loaded query={query} waiting="Checking the token">
        {({ explanation, checks }) => (
          <>
            <Sentence explanation={explanation} />
            <Claims claims={explanation.claims.filter(({ key }) => key)} brief />
            <div className="row spread">
              <CheckMarks checks={checks} />
              <Countdown until={summary.expires_at} />
            </div>
          </>
        )}
      </Loaded>
    </Card>
  );
}
