"""Each preflight check passes, and then fails for its own fault."""

import json
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from harness import Cli


def statuses(cli, *arguments, **env):
    result = cli.json("doctor", *arguments, status=None, **env)
    assert all(bool(check["fix"]) == (check["status"] != "pass") for check in result["checks"])
    return {
        check["id"]: check["status"]
        for check in result["checks"]
        if check["status"] != "pass" and check["id"] != "keyring"
    }


@pytest.fixture
def cli(tmp_path):
    return Cli(tmp_path / "home")


def test_this_computer(cli):
    assert statuses(cli) == {}
    assert "! warn    Keyring" in cli.run("doctor").stdout
    assert statuses(cli, BROWSER="no-such-browser") == {"browser": "fail"}
    assert statuses(cli, HTTPS_PROXY="http://me:topsecret@127.0.0.1:9", NO_PROXY="") == {"proxy": "warn"}
    assert "topsecret" not in cli.run("doctor", HTTPS_PROXY="http://me:topsecret@127.0.0.1:9").stdout
    with socket.create_server(("127.0.0.1", 0)) as taken:
        cli.run("profile", "set", "--redirect-uri", f"http://localhost:{taken.getsockname()[1]}")
        assert statuses(cli) == {"loopback": "fail"}
        cli.run("doctor", status=1)


def test_a_tenant_whose_clock_differs_and_then_is_gone(cli):
    class Tenant(BaseHTTPRequestHandler):
        gap = 0

        def date_time_string(self, timestamp=None):
            return super().date_time_string(time.time() + self.gap)

        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps({"issuer": url, "jwks_uri": f"{url}/keys"}).encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tenant) as server:
        url = f"http://127.0.0.1:{server.server_port}/tenant.example"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        cli.run("profile", "add", "own", "--tenant", url)
        for gap, expected in [(0, {}), (-200, {"clock": "warn"}), (900, {"clock": "fail"})]:
            Tenant.gap = gap
            assert statuses(cli, "--profile", "own") == expected
        server.shutdown()
    assert statuses(cli, "--profile", "own", HTTPS_PROXY=url) == {
        "proxy": "fail",
        "tenant": "fail",
        "tls": "unknown",
        "clock": "unknown",
    }


def test_a_certificate_from_an_unknown_root(cli, practice):
    cli.run("profile", "add", "own", "--tenant", f"{practice.info['authority_host']}/{practice.info['tenant_id']}")
    assert statuses(cli, "--profile", "own") == {"tls": "fail", "tenant": "fail", "clock": "unknown"}
    trusted = cli.json("doctor", "--profile", "own", SSL_CERT_FILE=practice.info["ca_file"])["checks"]
    assert any("trusted, and signed by CN=" in check["found"] for check in trusted)
