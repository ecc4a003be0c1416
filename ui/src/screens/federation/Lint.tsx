import type { JSX } from "react";
import { Card, Empty, Facts } from "../../components/basics";
import { TextField } from "../../components/fields";
import { LEVELS, Loaded, Note } from "../../components/notes";
import { useQuery, useRemembered, useSettled } from "../../core/hooks";
import type { Injection } from "../../generated/api";

export function Lint(): JSX.Element {
  const [form, setForm] = useRemembered("lint", { manifests: "", credentials: "" });
  const settled = useSettled(form);
  const query = useQuery("lint_manifests", settled.manifests.trim() ? settled : null);
  return (
    <>
      <Card>
        <div className="form-grid pair">
          <TextField
            label="Manifests"
            className="sensitive"
            rows={7}
            value={form.manifests}
            onChange={(manifests) => setForm({ ...form, manifests })}
            placeholder="A Pod, Deployment or Job with its ServiceAccount, separated by ---"
          />
          <TextField
            label="Federated credentials"
            rows={7}
            value={form.credentials}
            onChange={(credentials) => setForm({ ...form, credentials })}
            placeholder="Optional: JSON from Graph or az, to compare the subject and audience"
          />
        </div>
      </Card>
      {settled.manifests.trim() ? (
        <Loaded query={query} waiting="Reading">
          {({ findings, injections }) => (
            <>
              {findings.length === 0 && <Note level="good" title="No fault found." />}
              {findings.map(({ severity, subject, message, fix }, index) => (
                <Note key={index} level={LEVELS[severity]} title={`${subject}: ${message}`}>
                  <p>{fix}</p>
                </Note>
              ))}
              {injections.map((injection, index) => (
                <Injected key={index} injection={injection} />
              ))}
            </>
          )}
        </Loaded>
      ) : (
        <Card>
          <Empty title="Paste your manifests">
            <p>You get what would keep the pod from its token, and what the webhook would add to it.</p>
          </Empty>
        </Card>
      )}
    </>
  );
}

function Injected({
  injection: { pod, subject, volume, containers },
}: {
  injection: Injection;
}): JSX.Element {
  const added = containers.map(({ name, skipped, variables }): [string, JSX.Element | string] => [
    `Container ${name}`,
    skipped ? (
      "Skipped"
    ) : (
      <>
        {variables.map(([name, value]) => (
          <p key={name}>
            <code>
              {name}={value}
            </code>
          </p>
        ))}
      </>
    ),
  ]);
  return (
    <Card title={`What the webhook adds to ${pod}`}>
      <Facts
        rows={[
          ["Subject", <code>{subject}</code>],
          ["Volume", volume ?? "Nothing: the webhook leaves this pod alone"],
          ...added,
        ]}
      />
    </Card>
  );
}
