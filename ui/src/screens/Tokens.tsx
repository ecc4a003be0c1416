import { type JSX, useState } from "react";
import { Card, Empty, KindBadge, Page, Table, WireName } from "../components/basics";
import { Tabs } from "../components/choosers";
import { CodeBlock, CopyButton } from "../components/copy";
import { Dialog, Opener } from "../components/Dialog";
import { Checkbox, SelectField } from "../components/fields";
import { Loaded } from "../components/notes";
import { useApp } from "../core/app";
import { useQuery } from "../core/hooks";
import type { TokenSummary } from "../generated/api";
import { AllClaims, Checks, ClaimValue, Countdown, Sentence } from "../token/parts";

export function Tokens({ token, compare }: { token?: number; compare?: number }): JSX.Element {
  const { go } = useApp();
  const query = useQuery("tokens", {});
  const [chosen, setChosen] = useState(token);
  const [otherId, setOtherId] = useState(String(compare ?? ""));
  const tokens = query.data ?? [];
  const current = tokens.find(({ id }) => id === chosen) ?? tokens[0];
  const others = tokens.filter((other) => other !== current);
  const other = others.find(({ id }) => String(id) === otherId);
  const choices = [
    { value: "", label: "Nothing" },
    ...others.map(({ id, label, detail }) => ({ value: String(id), label: `${label}: ${detail}` })),
  ];
  const item = ({ label, detail }: TokenSummary): JSX.Element => (
    <span className="lines">
      {label}
      <small>{detail}</small>
    </span>
  );
  return (
    <Page
      title="Tokens"
      about="What this profile's flows got. They are held in memory only"
      actions={
        others.length > 0 && (
          <SelectField
            className="inline"
            label="Compare with"
            value={other ? otherId : ""}
            onChange={setOtherId}
            options={choices}
          />
        )
      }
    >
      <Loaded query={query} waiting="Loading">
        {() =>
          current ? (
            <div className="split">
              <Tabs
                className="list card"
                label="Held tokens"
                value={current.id}
                onChange={setChosen}
                options={tokens.map((held) => ({ value: held.id, label: item(held) }))}
              />
              {other ? (
                <Comparison left={current} right={other} />
              ) : (
                <Token key={current.id} summary={current} />
              )}
            </div>
          ) : (
            <Card>
              <Empty title="No tokens yet">
                <p>Run a flow, and each token that it gets is explained here, claim by claim.</p>
                <button type="button" className="button primary" onClick={() => go({ screen: "flows" })}>
                  Go to Flows
                </button>
              </Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}

function Token({ summary }: { summary: TokenSummary }): JSX.Element {
  const query = useQuery("token", { id: summary.id });
  const mayReveal = useApp().overview?.presenting === "off";
  const actions = (
    <>
      <Countdown until={summary.expires_at} />
      {mayReveal && (
        <Opener label="Reveal the token…">{(close) => <RawToken summary={summary} close={close} />}</Opener>
      )}
    </>
  );
  return (
    <Card
      title={
        <>
          {summary.label} <KindBadge kind={summary.kind} />
        </>
      }
      actions={actions}
    >
      <Loaded query={query} waiting="Checking the token">
        {({ explanation, checks }) => (
          <>
            <Sentence explanation={explanation} />
            {checks.length > 0 && <h3>Validation</h3>}
            <Checks checks={checks} advice />
            <AllClaims explanation={explanation} />
          </>
        )}
      </Loaded>
    </Card>
  );
}

function RawToken({ summary, close }: { summary: TokenSummary; close: () => void }): JSX.Element {
  const query = useQuery("reveal_token", { id: summary.id });
  return (
    <Dialog title={summary.label} onClose={close}>
      <p>Whoever has this text can use it until it expires. Do not paste it into a website.</p>
      <Loaded query={query} waiting="Loading">
        {(text) => (
          <>
            <CodeBlock text={text} label="The raw token" />
            <div className="row">
              <CopyButton text={text} label="Copy the token" />
            </div>
          </>
        )}
      </Loaded>
    </Dialog>
  );
}

function Comparison({ left, right }: { left: TokenSummary; right: TokenSummary }): JSX.Element {
  const query = useQuery("compare_tokens", { left: left.id, right: right.id });
  const [onlyDifferent, setOnlyDifferent] = useState(false);
  return (
    <Card
      title={`${left.label} and ${right.label}`}
      actions={
        <Checkbox checked={onlyDifferent} onChange={setOnlyDifferent}>
          Differences only
        </Checkbox>
      }
    >
      <Loaded query={query} waiting="Comparing">
        {(rows) => (
          <Table
            className="comparison"
            columns={["Claim", left.label, right.label, "Meaning"]}
            empty="No claims differ."
          >
            {rows
              .filter(({ same }) => !(same && onlyDifferent))
              .map((row) => (
                <tr key={row.name} className={row.tone ? `row-${row.tone}` : undefined}>
                  <th scope="row">
                    <code>
                      <WireName name={row.name} />
                    </code>{" "}
                    {!row.same && <span className="badge warn">differs</span>}
                  </th>
                  <td>
                    <ClaimValue claim={row.left} />
                  </td>
                  <td>
                    <ClaimValue claim={row.right} />
                  </td>
                  <td className="muted">{row.meaning}</td>
                </tr>
              ))}
          </Table>
        )}
      </Loaded>
    </Card>
  );
}
