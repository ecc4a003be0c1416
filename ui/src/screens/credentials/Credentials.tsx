import type { JSX } from "react";
import { Card } from "../../components/basics";
import { ComparisonTable } from "../../components/ComparisonTable";
import { Loaded } from "../../components/notes";
import { ToolPage } from "../../components/ToolPage";
import { useQuery } from "../../core/hooks";
import { Certificates } from "./Certificates";
import { Chain } from "./Chain";

export function Credentials({ part }: { part?: string }): JSX.Element {
  const tools = { Compare, "Credential chain": Chain, Certificates };
  return (
    <ToolPage
      title="Credentials"
      about="How an app proves who it is, with a secret or without"
      tools={tools}
      asked={part}
    />
  );
}

function Compare(): JSX.Element {
  const query = useQuery("credential_table", {});
  return (
    <Card>
      <p className="muted">
        All five get the same kind of token. Prefer a managed identity on Azure, and federation elsewhere.
      </p>
      <Loaded query={query} waiting="Loading">
        {(table) => <ComparisonTable of="Credential" table={table} />}
      </Loaded>
    </Card>
  );
}
