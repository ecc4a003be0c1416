import { type JSX, useState } from "react";
import { Busy, Card, Empty, Mark, Page, Rich } from "../components/basics";
import { Note, ProblemNote } from "../components/notes";
import { useApp } from "../core/app";
import { useAction } from "../core/hooks";
import { call } from "../core/ipc";
import type { Preflight as Results } from "../generated/api";

export function Preflight(): JSX.Element {
  const { overview } = useApp();
  const [results, setResults] = useState<Results>();
  const action = useAction();
  const run = (): void => {
    setResults(undefined);
    void action.run(() => call("doctor", {}).then(setResults));
  };
  const start = (
    <button type="button" className="button primary" disabled={action.busy} onClick={run}>
      Run the checks
    </button>
  );
  const hasLimits = results?.checks.some(({ status }) => status !== "pass");
  return (
    <Page title="Preflight" about="Is this computer ready, on this network?" actions={start}>
      <ProblemNote problem={action.problem} />
      {results && (
        <Note
          level={results.ok ? "good" : "bad"}
          title={
            results.ok
              ? `Ready${hasLimits ? ", with the limits below" : ""}.`
              : "Not ready. Each failed check has its fix."
          }
        />
      )}
      <Card>
        {action.busy && <Busy>Checking</Busy>}
        {!results && !action.busy && (
          <Empty title="Nothing is checked yet">
            It looks at the browser, ports, keyring, proxy, TLS and clock, and sends one request to{" "}
            {overview?.profile.label}.
          </Empty>
        )}
        {results && (
          <table className="checks">
            <tbody>
              {results.checks.map(({ id, title, status, found, fix }) => (
                <tr key={id}>
                  <th scope="row">
                    <Mark status={status} /> {title}
                  </th>
                  <td className="anywhere">
                    {found}
                    {fix && (
                      <p className="strong">
                        <Rich text={fix} />
                      </p>
                    )}
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        )}
      </Card>
    </Page>
  );
}
