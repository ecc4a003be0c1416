import { type JSX, useState } from "react";
import { Card } from "../../components/basics";
import { Checkbox } from "../../components/fields";
import { SaveButton } from "../../components/SaveButton";
import { ToolPage } from "../../components/ToolPage";
import { call } from "../../core/ipc";
import { HandOut } from "./HandOut";
import { Open } from "./Open";

export function Share({ part }: { part?: string }): JSX.Element {
  return (
    <ToolPage
      title="Share"
      about="One file from the trainer, and one back"
      tools={{ "Open a workshop": Open, "Hand in": HandIn, "Hand out": HandOut }}
      asked={part}
    />
  );
}

function HandIn(): JSX.Element {
  const [hideNames, setHideNames] = useState(false);
  return (
    <Card title="Ask for help, or show what you have done">
      <p className="prose">
        The report is one HTML file. It has your lessons and labs, each checklist that you began with its
        evidence, and the runs since the app opened, with their refusals. It holds no secret and no token.
      </p>
      <Checkbox checked={hideNames} onChange={setHideNames}>
        Also mask names and tenant IDs
      </Checkbox>
      <div className="row">
        <SaveButton
          className="button primary"
          label="Save the report"
          name="workshop-report.html"
          text={() => call("report", { hide_names: hideNames })}
        />
      </div>
    </Card>
  );
}
