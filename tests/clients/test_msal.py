"""Microsoft's own client against the practice tenant, with PyJWT as the judge of its tokens."""

import ssl
from urllib.parse import parse_qsl, urlsplit

import jwt
import msal
import pytest
import requests
from harness import sign_in


@pytest.fixture(autouse=True)
def trust_the_tenant(tenant, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", tenant["ca_file"])


def application(tenant, name):
    app = tenant["apps"][name]
    options = {"authority": f"{tenant['authority_host']}/{tenant['tenant_id']}", "instance_discovery": False}
    if "client_secret" in app:
        return msal.ConfidentialClientApplication(app["client_id"], app["client_secret"], **options)
    return msal.PublicClientApplication(app["client_id"], **options)


def scope(tenant, api, name):
    return [f"api://{tenant['apps'][api]['client_id']}/{name}"]


def verified(tenant, token, audience):
    discovery = requests.get(
        f"{tenant['authority_host']}/{tenant['tenant_id']}/v2.0/.well-known/openid-configuration"
    ).json()
    keys = jwt.PyJWKClient(discovery["jwks_uri"], ssl_context=ssl.create_default_context(cafile=tenant["ca_file"]))
    return jwt.decode(
        token,
        keys.get_signing_key_from_jwt(token).key,
        algorithms=["RS256"],
        audience=tenant["apps"][audience]["client_id"],
        issuer=discovery["issuer"],
        options={"require": ["exp", "nbf", "iat"]},
    )


def api_status(tenant, token):
    return requests.get(f"{tenant['api_url']}/api/profile", headers={"Authorization": f"Bearer {token}"}).status_code


def user_tokens(tenant, client):
    flow = client.initiate_auth_code_flow(scope(tenant, "workshop-api", "access_as_user"), "http://localhost:4711")
    redirect = sign_in(flow["auth_uri"], tenant["users"][0], stop_at="http://localhost:4711")
    return client.acquire_token_by_auth_code_flow(flow, dict(parse_qsl(urlsplit(redirect).query)))


def test_user_token_and_refresh(tenant):
    client = application(tenant, "workshop-client")
    first = user_tokens(tenant, client)
    claims = verified(tenant, first["access_token"], "workshop-api")
    assert (claims["scp"], claims["roles"], claims["ver"]) == ("access_as_user", ["Admin"], "2.0")
    assert verified(tenant, first["id_token"], "workshop-client")["preferred_username"] == tenant["users"][0]
    assert (api_status(tenant, first["access_token"]), api_status(tenant, first["id_token"])) == (200, 401)

    scopes = scope(tenant, "workshop-api", "access_as_user")
    second = client.acquire_token_silent(scopes, client.get_accounts()[0], force_refresh=True)
    assert verified(tenant, second["access_token"], "workshop-api")["uti"] != claims["uti"]


@pytest.mark.parametrize(
    ("name", "roles", "status"), [("workshop-daemon", ["Svc.Invoke"], 200), ("workshop-stranger", None, 403)]
)
def test_app_token(tenant, name, roles, status):
    token = application(tenant, name).acquire_token_for_client(scope(tenant, "workshop-api", ".default"))[
        "access_token"
    ]
    claims = verified(tenant, token, "workshop-api")
    assert (claims.get("roles"), "scp" in claims, api_status(tenant, token)) == (roles, False, status)


def test_on_behalf_of(tenant):
    assertion = user_tokens(tenant, application(tenant, "workshop-client"))["access_token"]
    scopes = scope(tenant, "workshop-downstream", "access_as_user")
    token = application(tenant, "workshop-api").acquire_token_on_behalf_of(assertion, scopes)["access_token"]
    claims = verified(tenant, token, "workshop-downstream")
    assert claims["oid"] == verified(tenant, assertion, "workshop-api")["oid"]
    assert (claims["azp"], claims["scp"]) == (tenant["apps"]["workshop-api"]["client_id"], "access_as_user")
    assert api_status(tenant, token) == 401

    refused = application(tenant, "workshop-daemon").acquire_token_on_behalf_of(assertion, scopes)
    assert refused["error_codes"] == [500131]
