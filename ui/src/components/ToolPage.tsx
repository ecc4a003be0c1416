import type { JSX } from "react";
import { useRemembered } from "../core/hooks";
import { Page } from "./basics";
import { Tabs } from "./choosers";

/** A screen of several tools, each under its name. It remembers the last one, unless another is `asked` for. */
export function ToolPage(props: {
  title: string;
  about: string;
  tools: Record<string, () => JSX.Element>;
  asked?: string;
}): JSX.Element {
  const names = Object.keys(props.tools);
  const [name, setName] = useRemembered(`tool ${props.title}`, names[0] ?? "", props.asked);
  const Tool = props.tools[name];
  return (
    <Page title={props.title} about={props.about}>
      <Tabs
        label="Tool"
        value={name}
        onChange={setName}
        options={names.map((value) => ({ value, label: value }))}
      />
      {Tool && <Tool />}
    </Page>
  );
}
