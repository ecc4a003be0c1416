import pytest
from harness import Cli
from workloads import Practice


@pytest.fixture
def cli(tmp_path):
    return Cli(tmp_path / "home")


@pytest.fixture(scope="module")
def tenant(tmp_path_factory):
    """A practice tenant on a folder of its own: the contents of its info file."""
    with Cli(tmp_path_factory.mktemp("tenant")).serving() as info:
        yield info


@pytest.fixture
def own_profile(tenant):
    """The arguments that add a profile for `tenant`, as one would for a real tenant."""
    apps = {name: app["client_id"] for name, app in tenant["apps"].items()}
    return [
        *("profile", "add", "own", "--tenant", f"{tenant['http_host']}/{tenant['tenant_id']}"),
        *("--api-client-id", apps["workshop-api"], "--client-id", apps["workshop-client"]),
        *("--daemon-client-id", apps["workshop-daemon"]),
    ]


@pytest.fixture(scope="module")
def practice(tmp_path_factory):
    cli = Cli(tmp_path_factory.mktemp("practice"))
    with cli.serving() as info:
        yield Practice(cli, info)
