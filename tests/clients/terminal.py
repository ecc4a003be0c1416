"""A shell for the Azure CLI."""

import json
import os
import subprocess
from pathlib import Path

from harness import ENTRACTL, PATIENCE, Cli


class Terminal:
    """A shell with `az` and `entractl` on its path, and a home folder of its own."""

    def __init__(self, folder):
        self.user_home, programs = folder / "user", folder / "bin"
        for path in (self.user_home, programs):
            path.mkdir()
        (programs / "az").symlink_to(Path(os.environ["AZ"]).absolute())
        (programs / "entractl").symlink_to(ENTRACTL)
        self.cli = Cli(folder / "state folder", HOME=str(self.user_home), PATH=f"{programs}:{os.environ['PATH']}")

    def run(self, script):
        command = ["bash", "-euo", "pipefail", "-c", f'eval "$(entractl env)"\n{script}']
        result = subprocess.run(
            command, env=self.cli.env, cwd=self.user_home, capture_output=True, text=True, timeout=PATIENCE, check=False
        )
        assert result.returncode == 0, f"{script}\n{result.stderr}"
        return result.stdout

    def json(self, script):
        return json.loads(self.run(script))

    def check(self, checklist, *args, **options):
        return self.cli.json("check", checklist, *args, status=None, **options)
