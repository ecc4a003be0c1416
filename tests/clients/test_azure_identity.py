"""Microsoft's azure-identity for Python and Node, and msal-node, get tokens that the sample API accepts."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from azure import identity
from cryptography.hazmat.primitives.hashes import SHA256
from harness import PATIENCE, sign_in


def python(kind, host, tenant, client, scope, secret, certificate, file, assertion, **_):
    options = {"authority": host, "disable_instance_discovery": True}
    credentials = {
        "secret": lambda: identity.ClientSecretCredential(tenant, client, secret, **options),
        "certificate": lambda: identity.CertificateCredential(tenant, client, certificate, **options),
        "workload": lambda: identity.WorkloadIdentityCredential(
            tenant_id=tenant, client_id=client, token_file_path=file, **options
        ),
        "identity": lambda: identity.ManagedIdentityCredential(client_id=client),
        "obo": lambda: identity.OnBehalfOfCredential(
            tenant, client, client_secret=secret, user_assertion=assertion, **options
        ),
    }
    return credentials[kind]().get_token(scope).token


def node(**settings):
    script = Path(__file__).with_name("azure-identity.mjs")
    result = subprocess.run(
        ["node", script], input=json.dumps(settings), capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def msal_node(kind, **settings):
    return node(kind=f"msal {kind}", **settings)


@pytest.fixture
def settings(practice, monkeypatch):
    """No test runs without a practice identity endpoint, so no SDK tries the cloud's."""
    for name in [name for name in os.environ if name.startswith(("AZURE_", "IDENTITY_", "MSI_", "IMDS_"))]:
        monkeypatch.delenv(name)
    for name, value in practice.env("vm").items():
        monkeypatch.setenv(name, value)
    info = practice.info
    unused = dict.fromkeys(("client", "secret", "certificate", "assertion"))
    return {
        **unused,
        "host": info["authority_host"],
        "tenant": info["tenant_id"],
        "scope": practice.scope,
        "file": info["workload_identity"]["token_file"],
    }


everyone = pytest.mark.parametrize("get", [python, node, msal_node])


@everyone
def test_secret(get, practice, settings):
    settings.update(client=practice.ids["workshop-daemon"], secret=practice.secret("workshop-daemon"))
    assert practice.accepted(get(kind="secret", **settings))["azpacr"] == "1"


@everyone
def test_certificate(get, practice, settings, tmp_path):
    thumbprint = practice.register_certificate(tmp_path / "key.pem").fingerprint(SHA256()).hex()
    settings.update(
        client=practice.ids["workshop-daemon"], certificate=str(tmp_path / "key.pem"), thumbprint=thumbprint
    )
    assert practice.accepted(get(kind="certificate", **settings))["azpacr"] == "2"


@everyone
def test_workload_identity_in_both_tenants(get, practice, settings):
    settings["client"] = practice.info["workload_identity"]["client_id"]
    assert practice.accepted(get(kind="workload", **settings))["azp"] == settings["client"]
    partner = practice.info["partner"]
    settings.update(
        tenant=partner["tenant_id"],
        client=partner["apps"]["partner-workload"]["client_id"],
        scope=f"api://{partner['apps']['partner-api']['client_id']}/.default",
    )
    assert practice.accepted(get(kind="workload", **settings), "partner_api_url")["tid"] == partner["tenant_id"]


@everyone
def test_on_behalf_of(get, practice, settings):
    user = practice.cli.run("token", "user", browse=lambda url: sign_in(url, practice.info["users"][1])).stdout.strip()
    settings.update(
        client=practice.ids["workshop-api"],
        secret=practice.secret("workshop-api"),
        assertion=user,
        scope=f"api://{practice.ids['workshop-downstream']}/access_as_user",
    )
    assert practice.accepted(get(kind="obo", **settings), "downstream_url")["name"] == "Bob Example"


@pytest.mark.parametrize("get", [python, node])
@pytest.mark.parametrize("protocol", ["app-service", "vm"])
def test_managed_identity(get, protocol, practice, settings, monkeypatch):
    for name, value in practice.env(protocol).items():
        monkeypatch.setenv(name, value)
    for one in practice.info["managed_identity"]["identities"]:
        settings["client"] = None if one["system_assigned"] else one["client_id"]
        assert practice.accepted(get(kind="identity", **settings))["azp"] == one["client_id"]
