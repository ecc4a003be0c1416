import type { JSX } from "react";
import { Card, Page, Table } from "../../components/basics";
import { Tabs } from "../../components/choosers";
import { Loaded } from "../../components/notes";
import { useQuery, useRemembered } from "../../core/hooks";
import { Certificates } from "./Certificates";
import { Chain } from "./Chain";

const PARTS = ["Compare", "Credential chain", "Certificates"] as const;
export type CredentialsPart = (typeof PARTS)[number];

export function Credentials(props: { part?: CredentialsPart }): JSX.Element {
  const [part, setPart] = useRemembered<CredentialsPart>("credentials", "Compare", props.part);
  return (
    <Page title="Credentials" about="How an app proves who it is, with a secret or without">
      <Tabs
        label="Part"
        value={part}
        onChange={setPart}
        options={PARTS.map((value) => ({ value, label: value }))}
      />
      {part === "Compare" && <Comparison />}
      {part === "Credential chain" && <Chain />}
      {part === "Certificates" && <Certificates />}
    </Page>
  );
}

function Comparison(): JSX.Element {
  const query = useQuery("credential_table", {});
  return (
    <Card>
      <p className="muted">
        All five get the same kind of token. Prefer a managed identity on Azure, and federation elsewhere.
      </p>
      <Loaded query={query} waiting="Loading">
        {({ columns, rows }) => (
          <Table className="even" columns={["Credential", ...columns]}>
            {rows.map(({ aspect, cells }) => (
              <tr key={aspect}>
                <th scope="row">{aspect}</th>
                {cells.map((cell, index) => (
                  <td key={index}>{cell}</td>
                ))}
              </tr>
            ))}
          </Table>
        )}
      </Loaded>
    </Card>
  );
}
