"""The practice tenant's checks of certificates, outside tokens and identity requests, with PyJWT as the signer."""

import base64
import json
import subprocess
import time

import jwt
import pytest
import requests
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from workloads import AUDIENCE, claims_of, published

FOREIGN_KEY = rsa.generate_private_key(65537, 2048)


def b64(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def signer(claims, key, algorithm, header):
    def sign(key=key, algorithm=algorithm, header=header, **changes):
        kept = {name: value for name, value in {**claims, **changes}.items() if value is not None}
        return jwt.encode(kept, key, algorithm, header)

    return sign


def test_each_fault_in_a_certificates_assertion(practice, tmp_path):
    certificate, now, app = (
        practice.register_certificate(tmp_path / "key.pem"),
        int(time.time()),
        practice.ids["workshop-daemon"],
    )
    key = serialization.load_pem_private_key((tmp_path / "key.pem").read_bytes(), None)
    claims = {"aud": practice.token_url, "iss": app, "sub": app, "nbf": now, "exp": now + 600}
    sign = signer(claims, key, "PS256", {"x5t#S256": b64(certificate.fingerprint(hashes.SHA256()))})
    for assertion, code in [
        (sign(), 0),
        (sign(algorithm="RS256", header={"x5t": b64(certificate.fingerprint(hashes.SHA1()))}), 0),
        (sign(key=FOREIGN_KEY), 700027),
        (sign(key=None, algorithm="none"), 700027),
        (sign(header={"x5t": "unknown"}), 700027),
        (sign(sub=practice.ids["workshop-api"]), 700021),
        (sign(aud=practice.token_url.replace(practice.info["tenant_id"], "partner.example")), 700023),
        (sign(exp=now - 3600), 700024),
        (sign(exp=None), 700024),
        ("not a JWT", 50027),
    ]:
        assert practice.exchange("workshop-daemon", assertion) == code


@pytest.mark.parametrize("export", [[], ["-legacy"], ["-certpbe", "NONE", "-keypbe", "NONE"]])
def test_a_pfx_is_read_with_its_password(practice, tmp_path, export):
    pem, pfx = tmp_path / "key.pem", tmp_path / "key.pfx"
    practice.register_certificate(pem)
    subprocess.run(
        ["openssl", "pkcs12", "-export", "-in", pem, "-out", pfx, "-passout", "pass: pä ss", *export], check=True
    )
    flow = ("token", "client-credentials", "--certificate", str(pfx))
    assert practice.cli.json(*flow, "--password-file", "-", stdin=" pä ss\r\n")["claims"]["azpacr"] == "2"
    assert "password is missing or wrong" in practice.cli.run(*flow, status=2).stderr


def test_a_pem_is_read_in_any_order_and_encoding_and_half_of_one_is_refused(practice, tmp_path):
    public = practice.register_certificate(tmp_path / "key.pem").public_bytes(serialization.Encoding.PEM).decode()
    key = serialization.load_pem_private_key((tmp_path / "key.pem").read_bytes(), None)
    other = practice.cli.run("certificate", "new", "api", "--out", str(tmp_path / "other.pem")).stdout
    formats = serialization.Encoding.PEM, serialization.PrivateFormat.TraditionalOpenSSL
    private, locked = (
        key.private_bytes(*formats, lock).decode()
        for lock in (serialization.NoEncryption(), serialization.BestAvailableEncryption(b"x"))
    )
    for text, cause in [
        (f"Bag Attributes\n{other}{public}{private}", None),
        (public, "no private key"),
        (other + private, "no certificate that belongs"),
        (public + locked, "is encrypted"),
        ("hello", "neither PEM nor a PFX"),
    ]:
        (tmp_path / "given").write_text(text, "utf-16", newline="\r\n")
        result = practice.cli.run(
            "call", "--flow", "client-credentials", "--certificate", str(tmp_path / "given"), status=2 if cause else 0
        )
        assert (cause or "200 OK") in result.stderr


def test_an_issuer_of_ones_own_and_each_fault_in_its_tokens(practice, tmp_path):
    site, now, cli = tmp_path / "site", int(time.time()), practice.cli
    path = f"/applications(appId='{practice.ids['workshop-stranger']}')/federatedIdentityCredentials"
    with published(site) as url:
        cli.run("federation", "issuer", "--new-key", str(tmp_path / "sa.key"), "--url", url, "--out", str(site))
        key = serialization.load_pem_private_key((tmp_path / "sa.key").read_bytes(), None)
        digest = hashes.Hash(hashes.SHA256())
        digest.update(
            key.public_key().public_bytes(serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo)
        )
        sign = signer(
            {"iss": url, "sub": "pod", "aud": [AUDIENCE], "iat": now, "exp": now + 600},
            key,
            "RS256",
            {"kid": b64(digest.finalize())},
        )
        assert practice.exchange("workshop-stranger", sign()) == 70025

        for name, issuer in [("own", url), ("remote", "https://issuer.invalid"), ("empty", f"{url}/empty")]:
            credential = {"name": name, "issuer": issuer, "subject": "pod", "audiences": [AUDIENCE]}
            assert [practice.graph("POST", path, credential).status_code for _ in range(2)] == [201, 400]
        for assertion, code in [
            (sign(), 0),
            (sign(aud=AUDIENCE), 0),
            (sign(iss=f"{url}/"), 700211),
            (sign(aud=url), 700212),
            (sign(sub="pod "), 700213),
            (sign(sub="Pod"), 7002138),
            (sign(iat=None), 70023),
            (sign(exp=now + 25 * 3600 + 1), 70023),
            (sign(iat=now - 7200, exp=now - 3600), 700024),
            (sign(header={"kid": "other"}), 7000272),
            (sign(key=FOREIGN_KEY), 700027),
            (sign(algorithm="PS256"), 700027),
            (sign(iss="https://issuer.invalid"), 90061),
            (sign(iss=f"{url}/empty"), 90061),
            (cli.run("token", "client-credentials").stdout.strip(), 700222),
        ]:
            assert practice.exchange("workshop-stranger", assertion) == code, claims_of(assertion)

        def failing(*args, **options):
            checks = cli.json("federation", "check", *args, status=None, **options)["checks"]
            return [check["id"] for check in checks if not check["ok"]]

        assert failing("--token", "-", stdin=sign()) == []
        assert failing("--token", "-", stdin=sign(header={"kid": "other"})) == ["signature"]
        assert (failing(f"{url}/"), failing(f"{url}/empty"), failing("http://issuer.invalid")) == (
            ["issuer"],
            ["discovery"],
            ["address"],
        )
        (site / "openid/v1/jwks").write_text(json.dumps({"keys": []}))
        assert (failing(url), practice.exchange("workshop-stranger", sign())) == (["keys"], 7000272)


def test_a_user_assigned_identity_can_be_an_apps_credential_and_a_system_assigned_one_cannot(practice):
    path = f"/applications(appId='{practice.ids['workshop-daemon']}')/federatedIdentityCredentials"
    for name, code in [("workshop-identity", 0), ("practice-host", 700222)]:
        token = practice.cli.json("token", "managed-identity", "--client", name, "--scope", AUDIENCE)
        credential = {
            "name": name,
            "issuer": token["claims"]["iss"],
            "subject": token["claims"]["sub"],
            "audiences": [AUDIENCE],
        }
        assert practice.graph("POST", path, credential).status_code == 201
        assert practice.exchange("workshop-daemon", token["access_token"]) == code


def test_the_identity_endpoints_check_their_headers_and_keep_azures_shapes(practice):
    host, resource = practice.info["managed_identity"], practice.scope.removesuffix("/.default")
    user_assigned = host["identities"][1]["client_id"]

    def app_service(header=host["header"], **query):
        query = {"api-version": "2019-08-01", "resource": resource, **query}
        return requests.get(host["endpoint"], query, headers={"X-IDENTITY-HEADER": header})

    def vm(headers=(("Metadata", "true"),), **query):
        query = {"api-version": "2018-02-01", "resource": resource, **query}
        return requests.get(f"{host['imds_host']}/metadata/identity/oauth2/token", query, headers=dict(headers))

    first, second = app_service().json(), vm().json()
    assert set(first) == {"access_token", "expires_on", "resource", "token_type", "client_id"}
    assert set(second) == {*first, "expires_in", "ext_expires_in", "not_before"}
    assert {type(value) for value in [*first.values(), *second.values()]} == {str}
    assert first["access_token"] == second["access_token"] and first["access_token"] not in practice.cli.stored_text()
    principal = claims_of(vm(client_id=user_assigned).json()["access_token"])["oid"]
    assert (
        app_service(principal_id=principal).json()["client_id"]
        == vm(object_id=principal).json()["client_id"]
        == user_assigned
    )

    refused = [
        app_service("wrong"),
        app_service(client_id=principal),
        app_service(client_id=user_assigned, principal_id=principal),
        app_service(resource=practice.scope),
    ]
    assert (
        [reply.json()["statusCode"] for reply in refused]
        == [reply.status_code for reply in refused]
        == [401, 400, 400, 500]
    )
    assert "AADSTS" not in refused[-1].text
    refused = [
        vm([]),
        vm([("Metadata", "true"), ("X-Forwarded-For", "192.0.2.1")]),
        vm(**{"api-version": "x"}),
        vm(resource="api://nobody"),
    ]
    assert [(reply.status_code, reply.json()["error"]) for reply in refused] == [(400, "invalid_request")] * 3 + [
        (400, "invalid_resource")
    ]
