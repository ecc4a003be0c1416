// Calls the API as the daemon.  npm install @azure/identity
import { EnvironmentCredential } from "@azure/identity";

// It reads the AZURE_* variables. On Azure, use ManagedIdentityCredential and drop the secret.
// Instance discovery knows only Microsoft's hosts, so it is off for the practice tenant.
const isPractice = process.env.AZURE_AUTHORITY_HOST.startsWith("https://localhost:");
const credential = new EnvironmentCredential({ disableInstanceDiscovery: isPractice });

const { token } = await credential.getToken(process.env.API_SCOPE);
const reply = await fetch(process.env.API_ENDPOINT, { headers: { Authorization: `Bearer ${token}` } });
console.log(reply.status, await reply.text());
process.exitCode = reply.ok ? 0 : 1;
