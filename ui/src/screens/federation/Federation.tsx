import type { JSX } from "react";
import { Page } from "../../components/basics";
import { Tabs } from "../../components/choosers";
import { useRemembered } from "../../core/hooks";
import { Generate } from "./Generate";
import { Issuer } from "./Issuer";
import { Lint } from "./Lint";
import { Match } from "./Match";

const TOOLS = { Match, Issuer, Generate, Lint };
type Name = keyof typeof TOOLS;

export function Federation(): JSX.Element {
  const [name, setName] = useRemembered<Name>("federation", "Match");
  const Tool = TOOLS[name];
  return (
    <Page
      title="Federation"
      about="Workload identity for Kubernetes and GitHub Actions, on real clusters too"
    >
      <Tabs
        label="Tool"
        value={name}
        onChange={setName}
        options={(Object.keys(TOOLS) as Name[]).map((value) => ({ value, label: value }))}
      />
      <Tool />
    </Page>
  );
}
