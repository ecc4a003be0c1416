"""`inspect`, `explain` and `lab`, as scripts use them."""

import base64
import json

import pytest
import requests
from harness import scripted_server


def ids(result):
    return [finding["id"] for finding in result["findings"]]


def with_claims(token, **changes):
    header, payload, signature = token.split(".")
    claims = {**json.loads(base64.urlsafe_b64decode(payload + "==")), **changes}
    return f"{header}.{base64.urlsafe_b64encode(json.dumps(claims).encode()).decode().rstrip('=')}.{signature}"


def test_a_token_is_judged_against_the_profile_or_the_flags(cli, tmp_path):
    with cli.serving() as info:
        good = cli.json("token", "client-credentials")
        token, api = good["access_token"], info["apps"]["workshop-api"]["client_id"]
        result = cli.json("inspect", "-", stdin=f"Authorization: Bearer {token}")
        assert (result["kind"], result["signature"], result["claims"], ids(result)) == (
            "app",
            "verified",
            good["claims"],
            [],
        )

        stranger = cli.run("token", "client-credentials", "--client", "workshop-stranger").stdout
        [finding] = cli.json("inspect", stranger, status=1)["findings"]
        assert (finding["id"], finding["severity"], finding["lead"]["step"]) == ("missing_role", "error", "assign-role")
        assert cli.json("inspect", with_claims(token, roles=["Svc.Invoke", "More"]), status=1)["signature"] == "failed"
        jwks = tmp_path / "keys.json"
        jwks.write_text(requests.get(f"{info['http_host']}/{info['tenant_id']}/discovery/v2.0/keys").text, "utf-16")

    flags = ("--tenant", info["tenant_id"].upper(), "--audience", f"api://{api}", "--offline")
    both = ("--require-scope", "access_as_user", "--require-role", "Svc.Invoke")
    assert cli.json("inspect", token, *flags, *both)["signature"] == "not_checked"
    assert cli.json("inspect", token, *flags, "--jwks", str(jwks))["signature"] == "verified"
    assert ids(cli.json("inspect", token, *flags, "--at", str(good["claims"]["exp"] + 300))) == []
    assert ids(cli.json("inspect", token, *flags, "--at", str(good["claims"]["exp"] + 301), status=1)) == ["expired"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_token_file_may_come_from_windows(cli, tmp_path, encoding):
    token = with_claims(cli.run("token", "client-credentials").stdout.strip(), name="Zoë 山田")
    path = tmp_path / "token.json"
    path.write_text(json.dumps({"accessToken": token, "tokenType": "Bearer"}, indent=2), encoding)
    assert cli.json("inspect", str(path), "--offline")["claims"]["name"] == "Zoë 山田"


def test_an_address_in_a_token_is_never_fetched(cli):
    token = cli.run("token", "client-credentials").stdout.strip()
    with scripted_server() as (address, received):
        result = cli.json("inspect", with_claims(token, iss=f"{address}/t/v2.0", tid="t"))
    assert (result["signature"], received) == ("not_checked", [])


def test_explain_gives_each_code_its_cause_and_fix(cli):
    errors = cli.json("explain", "-", stdin="AADSTS700213: no match\nAADSTS99999999: what")["errors"]
    assert [(error["code"], error["known"]) for error in errors] == [("AADSTS700213", True), ("AADSTS99999999", False)]
    assert "subject" in errors[0]["cause"] and "error?code=99999999" in errors[1]["fix"]
    assert cli.json("explain", "all", "is", "well") == {"errors": []}


def test_a_log_may_be_in_a_code_page(cli, tmp_path):
    path = tmp_path / "app.log"
    path.write_bytes("Ошибка: AADSTS7000215: Invalid client secret".encode("cp1251"))
    assert [error["code"] for error in cli.json("explain", str(path))["errors"]] == ["AADSTS7000215"]


@pytest.mark.parametrize("command", ["inspect", "explain"])
def test_more_than_a_megabyte_is_refused(cli, tmp_path, command):
    path = tmp_path / "large.txt"
    path.write_text("x" * (2**20 + 1))
    assert "1 MB" in cli.run(command, str(path), status=2).stderr


def test_a_lab_lasts_from_one_command_to_the_next(cli):
    assert len(cli.json("lab", "list")["labs"]) >= 16
    cli.run("lab", "start", "v1-token")
    assert cli.json("lab", "check", "v1-token", status=1)["diagnosis"]["code"] == "v1_token"
    assert ids(cli.json("inspect", cli.run("token", "client-credentials").stdout, status=1)) == ["v1_token"]
    cli.run("lab", "solve", "v1-token")
    assert cli.json("lab", "check", "v1-token")["solved"]
    cli.run("lab", "check", "secret-id", status=1)
    cli.run("lab", "start", "nope", status=2)


def test_controls_last_from_one_command_to_the_next(cli):
    cli.run("control", "clock", "-90m")
    cli.run("control", "user-consent", "off")
    shown = cli.json("control", "show")
    assert (shown["clock_offset"], shown["user_consent"]) == (-5400, False)
    assert "not a span of time" in cli.run("control", "clock", "soon", status=2).stderr
