import { type JSX, useState } from "react";
import { useAction } from "../core/hooks";
import { call } from "../core/ipc";

/** Saves a text as a file, and then says where. */
export function SaveButton(props: {
  label: string;
  name: string;
  text: () => string | Promise<string>;
  className?: string;
}): JSX.Element {
  const [path, setPath] = useState<string>();
  const action = useAction();
  const save = async (): Promise<void> => {
    setPath(undefined);
    setPath(await call("save_file", { name: props.name, text: await props.text() }));
  };
  return (
    <>
      <button
        type="button"
        className={props.className ?? "button"}
        disabled={action.busy}
        onClick={() => void action.run(save)}
      >
        {props.label}
      </button>
      {path && (
        <span className="muted anywhere" role="status">
          Saved as <code>{path}</code>
        </span>
      )}
      {action.problem && (
        <span className="bad" role="alert">
          {action.problem.message} {action.problem.fix}
        </span>
      )}
    </>
  );
}
