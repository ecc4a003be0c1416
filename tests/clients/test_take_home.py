"""The examples, run as a user would: from the folder that `entractl example` writes, with its .env."""

import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import requests
from harness import ENTRACTL, PATIENCE, sign_in

ROOT = Path(__file__).parents[2]
EXAMPLES = Path(ENTRACTL).with_name("examples")
PROGRAMS = {
    "python": lambda name: [sys.executable, f"{name}.py"],
    "node": lambda name: ["node", f"{name}.mjs"],
    "rust": lambda name: [EXAMPLES / name],
}


@pytest.mark.parametrize("language", PROGRAMS)
def test_the_client_and_the_api_work_with_the_practice_tenant(language, practice, tmp_path):
    practice.cli.run("example", language, "--out", str(tmp_path), "--reveal-secret")
    (tmp_path / "node_modules").symlink_to(ROOT / "node_modules")
    with socket.create_server(("localhost", 0)) as free:
        port = free.getsockname()[1]
    url = f"http://localhost:{port}/api/profile"

    def start(name, extra=""):
        command = ["bash", "-c", f'set -a; . ./.env; {extra} exec "$@"', "bash", *PROGRAMS[language](name)]
        return subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True)

    def status(token):
        return requests.get(url, headers={"Authorization": f"Bearer {token}"}, timeout=PATIENCE).status_code

    def token(*arguments):
        return practice.cli.run(
            "token", *arguments, browse=lambda link: sign_in(link, practice.info["users"][0])
        ).stdout.strip()

    with start("api", f"PORT={port}") as api:
        try:
            deadline = time.monotonic() + PATIENCE
            while True:
                try:
                    assert status("x") == 401
                    break
                except requests.ConnectionError:
                    assert api.poll() is None and time.monotonic() < deadline
                    time.sleep(0.05)
            for extra in ("", f"API_ENDPOINT={url}"):
                assert start("client", extra).communicate(timeout=PATIENCE)[0].startswith("200 ")
            assert status(token("user")) == 200
            assert status(token("client-credentials", "--client", "workshop-stranger")) == 403
            assert (
                status(token("client-credentials", "--scope", f"api://{practice.ids['workshop-downstream']}/.default"))
                == 401
            )
        finally:
            api.kill()
    assert (
        "exists, so nothing was written"
        in practice.cli.run("example", language, "--out", str(tmp_path), status=2).stderr
    )
