"""`caller`, `chain` and `federation`, as scripts use them."""

import json
import os
import stat
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest
import requests
import yaml
from harness import scripted_server
from workloads import AUDIENCE, claims_of, write_json


@contextmanager
def service(cli, command, **env):
    with cli.start(command, PORT="0", **env) as process:
        try:
            yield next(word for word in process.stdout.readline().split() if word.startswith("http")).rstrip(",")
        finally:
            process.terminate()


def used(result):
    return [link["title"] for link in result["chain"] if link["state"] == "used"]


@pytest.mark.parametrize(
    ("workload", "source"),
    [("app-service", "Managed identity"), ("vm", "Managed identity"), ("pod", "Workload identity")],
)
def test_the_same_caller_runs_everywhere_and_never_shows_its_token(practice, workload, source):
    with service(practice.cli, "caller", **practice.env(workload)) as url:
        report, page = requests.get(url), requests.get(url, headers={"Accept": "text/html"})
    result = report.json()
    assert (used(result), result["token"]["claims"]["roles"], result["api"]["status"]) == (
        [source],
        ["Svc.Invoke"],
        200,
    )
    assert "The API accepted this workload" in page.text and "eyJ" not in report.text + page.text


def test_a_secret_or_certificate_in_the_environment_comes_first(practice, tmp_path):
    practice.register_certificate(tmp_path / "key.pem")
    env = {**practice.env("app-service"), "AZURE_CLIENT_ID": practice.ids["workshop-daemon"]}
    for name, value, proof in [
        ("AZURE_CLIENT_SECRET", practice.secret("workshop-daemon"), "1"),
        ("AZURE_CLIENT_CERTIFICATE_PATH", str(tmp_path / "key.pem"), "2"),
    ]:
        result = practice.cli.json("caller", "--once", **env, **{name: value})
        assert (used(result), result["token"]["claims"]["azpacr"]) == (["Environment"], proof)
        assert practice.secret("workshop-daemon") not in json.dumps(result)


def test_without_a_credential_the_caller_says_why_and_contacts_nothing(practice):
    env = {"API_SCOPE": "<script>", "API_ENDPOINT": practice.info["api_url"], "PATH": "/nonexistent"}
    with service(practice.cli, "caller", **env) as url:
        reply, page = requests.get(f"{url}json"), requests.get(url, headers={"Accept": "text/html"})
    assert (reply.status_code, reply.json()["steps"], reply.json()["api"]) == (502, [], None)
    assert "No credential is set up" in page.text and "<script>" not in page.text
    assert used(practice.cli.json("chain", status=1, **env)) == []
    assert used(practice.cli.json("chain", "-", stdin="IDENTITY_ENDPOINT=x\nIDENTITY_HEADER=y")) == ["Managed identity"]


def test_one_correlation_id_reaches_entra_and_the_api_and_a_401_is_retried_once(practice):
    given = str(uuid.uuid4())
    with (
        scripted_server(401, 401) as (api, received),
        service(practice.cli, "caller", **{**practice.env("pod"), "API_ENDPOINT": api}) as url,
    ):
        reply = requests.get(url, headers={"X-Correlation-ID": given})
    assert [request["headers"]["x-correlation-id"] for request in received] == [given, given]
    assert len({request["headers"]["authorization"] for request in received}) == 2
    assert (reply.headers["x-correlation-id"], reply.json()["api"]["status"]) == (given, 401)
    assert len(practice.graph("GET", f"/auditLogs/signIns?$filter=correlationId eq '{given}'").json()["value"]) == 2
    assert (
        requests.get(f"{practice.info['api_url']}/api/profile", headers={"X-Correlation-ID": given}).headers[
            "x-correlation-id"
        ]
        == given
    )


def test_the_caller_waits_out_the_apis_rate_limit(practice):
    info = practice.info
    env = {
        "TENANT_ID": info["tenant_id"],
        "API_CLIENT_ID": practice.ids["workshop-api"],
        "AUTHORITY_HOST": info["http_host"],
    }
    with (
        service(practice.cli, "api", RATE_LIMIT="1/2", **env) as api,
        service(practice.cli, "caller", **{**practice.env("vm"), "API_ENDPOINT": api}) as url,
    ):
        for _ in range(20):
            result = requests.get(url).json()
            assert result["ok"]
            if (statuses := [step["status"] for step in result["steps"]]) == [429, None, 200]:
                break
    assert statuses == [429, None, 200]


def test_match_marks_the_character_and_exits_1(practice, tmp_path):
    file = practice.info["workload_identity"]["token_file"]
    claims = claims_of(Path(file).read_text())
    good = {"name": "pod", "issuer": claims["iss"], "subject": claims["sub"], "audiences": [AUDIENCE]}
    command = ("federation", "match", "--token", file, "--credential")
    assert practice.cli.json(*command, write_json(tmp_path / "c.json", [good]))["matches"]
    assert practice.cli.json("federation", "match")["matches"]

    wrong = write_json(tmp_path / "c.json", {**good, "issuer": f"{claims['iss']}/"})
    [difference] = practice.cli.json(*command, wrong, status=1)["differences"]
    assert (difference["field"], difference["expected"], difference["found"]) == (
        "issuer",
        f"{claims['iss']}/",
        claims["iss"],
    )
    *_, expected, _, mark, _ = practice.cli.run(*command, wrong, status=1).stdout.splitlines()
    assert mark.index("^") == len(expected) - 1


def test_issuer_takes_several_keys_and_never_publishes_or_overwrites_a_private_one(cli, tmp_path):
    command = ("federation", "issuer", "--url", "https://oidc.example/c/", "--out", str(tmp_path / "site"))
    first, second = str(tmp_path / "a.key"), str(tmp_path / "b.key")
    cli.run(*command, "--new-key", first)
    flags = cli.json(*command, "--public-key", str(tmp_path / "a.pub"), "--public-key", first, "--new-key", second)[
        "api_server_flags"
    ]
    document, keys = (
        json.loads((tmp_path / "site" / name).read_text())
        for name in (".well-known/openid-configuration", "openid/v1/jwks")
    )
    assert (document["issuer"], document["jwks_uri"]) == (
        "https://oidc.example/c/",
        "https://oidc.example/c/openid/v1/jwks",
    )
    assert [sorted(key) for key in keys["keys"]] == [["alg", "e", "kid", "kty", "n", "use"]] * 2
    assert (
        flags[0] == "--service-account-issuer=https://oidc.example/c/" and stat.S_IMODE(os.stat(first).st_mode) == 0o600
    )
    assert "exists" in cli.run(*command, "--new-key", first, status=2).stderr
    assert "gets published" in cli.run(*command, "--new-key", str(tmp_path / "site/sa.key"), status=2).stderr


@pytest.mark.parametrize("options", [("aks",), ("self-hosted", "--projected"), ("cross-tenant",)])
def test_generated_manifests_are_yaml_that_passes_the_lint(practice, tmp_path, options):
    practice.cli.run(
        "federation", "generate", *options, "--namespace", "true", "--image", "a: #b", "--out", str(tmp_path)
    )
    pod = yaml.safe_load((tmp_path / "pod.yaml").read_text())
    assert (pod["metadata"]["namespace"], pod["spec"]["containers"][0]["image"]) == ("true", "a: #b")
    lint = practice.cli.json("federation", "lint", str(tmp_path / "service-account.yaml"), str(tmp_path / "pod.yaml"))
    assert (lint["findings"], lint["injections"][0]["subject"]) == ([], "system:serviceaccount:true:workload")
