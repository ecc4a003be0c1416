import type { JSX } from "react";
import { Tabs } from "./choosers";
import { CodeBlock, CopyButton } from "./copy";
import { useRemembered } from "../core/hooks";
import type { GeneratedFile } from "../generated/api";

/** Generated files, one at a time. */
export function Files({ files }: { files: GeneratedFile[] }): JSX.Element | null {
  const [chosen, setChosen] = useRemembered("generated file", "");
  const file = files.find(({ name }) => name === chosen) ?? files[0];
  if (!file) return null;
  return (
    <div className="stack tall">
      <div className="row spread">
        <Tabs
          label="File"
          value={file.name}
          onChange={setChosen}
          options={files.map(({ name }) => ({ value: name, label: name }))}
        />
        <CopyButton text={file.text} />
      </div>
      <CodeBlock text={file.text} label={file.name} />
    </div>
  );
}
