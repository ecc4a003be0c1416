// Gets a token with one of Microsoft's Node clients, and prints it. The settings come on standard input.

import { readFileSync } from "node:fs";
import * as identity from "@azure/identity";
import { ConfidentialClientApplication } from "@azure/msal-node";

const { kind, host, tenant, client, secret, certificate, thumbprint, file, assertion, scope } = JSON.parse(
  readFileSync(0, "utf8"),
);
const options = { authorityHost: host, disableInstanceDiscovery: true };
const viaIdentity = async (credential) => (await credential.getToken(scope)).token;
const viaMsal = (credential) => {
  const auth = {
    clientId: client,
    authority: `${host}/${tenant}`,
    knownAuthorities: [new URL(host).host],
    ...credential,
  };
  return new ConfidentialClientApplication({ auth });
};
const asApp = async (credential) =>
  (await viaMsal(credential).acquireTokenByClientCredential({ scopes: [scope] })).accessToken;

const clients = {
  secret: () => viaIdentity(new identity.ClientSecretCredential(tenant, client, secret, options)),
  certificate: () =>
    viaIdentity(new identity.ClientCertificateCredential(tenant, client, certificate, options)),
  workload: () =>
    viaIdentity(
      new identity.WorkloadIdentityCredential({
        ...options,
        tenantId: tenant,
        clientId: client,
        tokenFilePath: file,
      }),
    ),
  identity: () => viaIdentity(new identity.ManagedIdentityCredential(client ? { clientId: client } : {})),
  obo: () =>
    viaIdentity(
      new identity.OnBehalfOfCredential({
        ...options,
        tenantId: tenant,
        clientId: client,
        clientSecret: secret,
        userAssertionToken: assertion,
      }),
    ),
  "msal secret": () => asApp({ clientSecret: secret }),
  "msal certificate": () =>
    asApp({
      clientCertificate: { thumbprintSha256: thumbprint, privateKey: readFileSync(certificate, "utf8") },
    }),
  "msal workload": () => asApp({ clientAssertion: readFileSync(file, "utf8") }),
  "msal obo": async () =>
    (
      await viaMsal({ clientSecret: secret }).acquireTokenOnBehalfOf({
        oboAssertion: assertion,
        scopes: [scope],
      })
    ).accessToken,
};
process.stdout.write(await clients[kind]());
