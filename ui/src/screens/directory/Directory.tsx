import { type JSX, useState } from "react";
import { Card, Page, Table } from "../../components/basics";
import { Tabs } from "../../components/choosers";
import { Confirm, Dialog, Opener } from "../../components/Dialog";
import { SelectField, TextField } from "../../components/fields";
import { Loaded, Note } from "../../components/notes";
import { useApp } from "../../core/app";
import { useQuery } from "../../core/hooks";
import { call } from "../../core/ipc";
import type { AppSummary, Platform, Section } from "../../generated/api";
import { PLATFORMS } from "./Authentication";
import { Controls } from "./Controls";
import { EnterpriseApp } from "./EnterpriseApp";
import { People } from "./People";
import { Registration } from "./Registration";
import { SignInLog } from "./SignInLog";
import { Workloads } from "./Workloads";

const AREAS = [
  "App registrations",
  "Enterprise applications",
  "Users and groups",
  "Workloads",
  "Sign-in log",
  "Controls",
] as const;
type Area = (typeof AREAS)[number];

export function Directory(props: { clientId?: string; section?: Section; workloads?: boolean }): JSX.Element {
  const { overview } = useApp();
  const [{ area, clientId }, setPlace] = useState<{ area: Area; clientId?: string }>({
    area: props.workloads ? "Workloads" : "App registrations",
    clientId: props.clientId,
  });
  // A terminal can change the directory at any time.
  const query = useQuery("directory", {}, 5);
  const open =
    (area: Area) =>
    (clientId?: string): void =>
      setPlace({ area, clientId });
  const reset = (blank: boolean) => (): Promise<void> =>
    call("reset_practice", { blank }).then(() => setPlace({ area: "App registrations" }));
  const actions = !overview?.lab && (
    <>
      <Confirm label="Start from an empty tenant…" title="Empty the practice tenant?" run={reset(true)}>
        Every registration except workshop-admin is deleted, with your changes to the practice profile.
      </Confirm>
      <Confirm
        label="Start from the finished set-up…"
        title="Go back to the finished set-up?"
        run={reset(false)}
      >
        Your changes to the directory and the practice profile are replaced by the sample registrations.
      </Confirm>
    </>
  );
  return (
    <Page title="Directory" about="The practice tenant" actions={actions}>
      {overview?.profile.practice === false && (
        <Note
          level="info"
          title={`This is the practice tenant, not ${overview.profile.label}. A real tenant is managed in the admin center, which has the same pages.`}
        />
      )}
      <div className="row">
        <Tabs
          label="Area"
          value={area}
          onChange={(next) => open(next)()}
          options={AREAS.map((value) => ({ value, label: value }))}
        />
      </div>
      <Loaded query={query} waiting="Reading the directory">
        {(directory) => {
          switch (area) {
            case "App registrations":
              return clientId ? (
                <Registration
                  key={clientId}
                  clientId={clientId}
                  section={props.section}
                  directory={directory}
                  back={() => open(area)()}
                  openPrincipal={() => open("Enterprise applications")(clientId)}
                />
              ) : (
                <Card
                  title="App registrations"
                  actions={
                    <Opener label="New registration" className="button primary">
                      {(close) => <NewRegistration close={close} onMade={open(area)} />}
                    </Opener>
                  }
                >
                  <p className="muted">
                    A registration describes an app: what it exposes, and what it asks for.
                  </p>
                  <Apps apps={directory.registrations} open={open(area)} />
                </Card>
              );
            case "Enterprise applications":
              return clientId ? (
                <EnterpriseApp
                  key={clientId}
                  clientId={clientId}
                  directory={directory}
                  back={() => open(area)()}
                />
              ) : (
                <Card title="Enterprise applications">
                  <p className="muted">
                    These are service principals: each is an app's identity in this tenant, which roles and
                    consent are given to.
                  </p>
                  <Apps apps={directory.enterprise_apps} open={open(area)} />
                </Card>
              );
            case "Users and groups":
              return <People directory={directory} />;
            case "Workloads":
              return <Workloads />;
            case "Sign-in log":
              return <SignInLog />;
            case "Controls":
              return <Controls directory={directory} />;
          }
        }}
      </Loaded>
    </Page>
  );
}

function Apps({ apps, open }: { apps: AppSummary[]; open: (clientId: string) => void }): JSX.Element {
  return (
    <Table columns={["Name", "Application (client) ID", "Object ID"]}>
      {apps.map(({ name, client_id, object_id }) => (
        <tr key={object_id}>
          <td>
            <button type="button" className="link" onClick={() => open(client_id)}>
              {name}
            </button>
          </td>
          <td>
            <code>{client_id}</code>
          </td>
          <td>
            <code>{object_id}</code>
          </td>
        </tr>
      ))}
    </Table>
  );
}

function NewRegistration({
  close,
  onMade,
}: {
  close: () => void;
  onMade: (clientId: string) => void;
}): JSX.Element {
  const [name, setName] = useState("");
  const [platform, setPlatform] = useState<Platform>("desktop");
  const [uri, setUri] = useState("");
  const register = (): Promise<void> =>
    call("register_app", { name, redirect: uri.trim() ? { uri, platform } : null }).then(onMade);
  return (
    <Dialog
      title="Register an application"
      onClose={close}
      submit={{ label: "Register", disabled: !name.trim(), run: register }}
    >
      <TextField
        label="Name"
        value={name}
        onChange={setName}
        help="The checklists look for workshop-api, workshop-daemon and workshop-client."
      />
      <div className="row fields">
        <SelectField label="Platform" value={platform} onChange={setPlatform} options={PLATFORMS} />
        <TextField className="grow" label="Redirect URI (optional)" value={uri} onChange={setUri} />
      </div>
    </Dialog>
  );
}
