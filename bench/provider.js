// npm's oidc-provider, issuing RS256 JWTs for client credentials, as the practice tenant does.
import Provider from "oidc-provider";

const { PORT, KEY } = process.env;
const api = { scope: "invoke", accessTokenFormat: "jwt", jwt: { sign: { alg: "RS256" } } };
new Provider(`http://127.0.0.1:${PORT}`, {
  jwks: { keys: [JSON.parse(KEY)] },
  clients: [
    {
      client_id: "daemon",
      client_secret: "secret",
      token_endpoint_auth_method: "client_secret_post",
      grant_types: ["client_credentials"],
      redirect_uris: [],
      response_types: [],
    },
  ],
  features: {
    clientCredentials: { enabled: true },
    resourceIndicators: { defaultResource: () => "https://api.example", getResourceServerInfo: () => api },
  },
}).listen(PORT, "127.0.0.1");
