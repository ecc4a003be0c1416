// An API that checks Entra's v2 tokens.  npm install jose
import { createServer } from "node:http";
import { createRemoteJWKSet, jwtVerify } from "jose";

const { AUTHORITY_HOST, TENANT_ID, API_CLIENT_ID, REQUIRED_SCOPE, REQUIRED_APP_ROLE, PORT } = process.env;
const discovery = await fetch(`${AUTHORITY_HOST}/${TENANT_ID}/v2.0/.well-known/openid-configuration`);
const { issuer, jwks_uri } = await discovery.json();
const keys = createRemoteJWKSet(new URL(jwks_uri));
const rules = {
  issuer,
  audience: API_CLIENT_ID,
  algorithms: ["RS256"],
  clockTolerance: 300,
  requiredClaims: ["exp"],
};

/** @param {string} token @returns {Promise<[number, object]>} */
async function profile(token) {
  const claims = await jwtVerify(token, keys, rules).then(
    ({ payload }) => payload,
    () => null,
  );
  if (!claims) return [401, { error: "invalid_token" }];
  // A user's token needs the scope, and an app's own token the role.
  const allowed = claims.scp
    ? claims.scp.split(" ").includes(REQUIRED_SCOPE)
    : claims.roles?.includes(REQUIRED_APP_ROLE);
  return allowed ? [200, { caller: claims.oid }] : [403, { error: "insufficient_scope" }];
}

createServer(async (request, response) => {
  const token = request.headers.authorization?.replace(/^Bearer /, "") ?? "";
  const [status, body] = request.url === "/api/profile" ? await profile(token) : [404, {}];
  response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body));
}).listen(PORT ?? 8080, "localhost");
