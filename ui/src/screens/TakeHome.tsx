import { type JSX, useState } from "react";
import { Card, Facts, Page } from "../components/basics";
import { Tabs } from "../components/choosers";
import { Copyable, CopyButton } from "../components/copy";
import { Files } from "../components/Files";
import { Loaded } from "../components/notes";
import { useApp } from "../core/app";
import { useQuery } from "../core/hooks";
import { call } from "../core/ipc";
import type { Fact } from "../generated/api";

const PARTS = ["Postman", ".env", "Python", "Node", "Go", "Rust"];

export function TakeHome(): JSX.Element {
  const { overview } = useApp();
  const query = useQuery("take_home", { reveal: false });
  const [part, setPart] = useState("Postman");
  const settings = (title: string, facts: Fact[]): JSX.Element => (
    <Card title={title}>
      <Facts
        rows={facts.map(({ name, value }) => [
          name,
          /URL|ID|Scope/.test(name) ? value ? <Copyable value={value} /> : "Not in the profile yet" : value,
        ])}
      />
    </Card>
  );
  return (
    <Page title="Take it home" about={`${overview?.profile.label ?? ""}, in your own tools`}>
      <Tabs
        label="Tool"
        value={part}
        onChange={setPart}
        options={PARTS.map((value) => ({ value, label: value }))}
      />
      <Loaded query={query} waiting="Loading">
        {({ postman_user, postman_app, env, examples }) =>
          part === "Postman" ? (
            <>
              <p className="muted">
                On a request's Authorization tab, choose OAuth 2.0 and fill in one of these.
              </p>
              <div className="columns">
                {settings("For a user", postman_user)}
                {settings("For the daemon", postman_app)}
              </div>
            </>
          ) : (
            <Card>
              <div className="row spread">
                <p className="muted">
                  {part === ".env"
                    ? "The secret is left empty."
                    : "Both programs take their settings from the .env."}
                </p>
                {part === ".env" && overview?.presenting === "off" && (
                  <CopyButton
                    label="Copy, with the secret"
                    text={async () => (await call("take_home", { reveal: true })).env}
                  />
                )}
              </div>
              <Files
                files={[
                  ...examples.filter(({ language }) => language === part).map(({ file }) => file),
                  { name: ".env", text: env },
                ]}
              />
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}
