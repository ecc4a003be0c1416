"""A running practice tenant as workloads and their administrator see it."""

import base64
import json
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import jwt
import requests
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

AUDIENCE = "api://AzureADTokenExchange"


class Practice:
    def __init__(self, cli, info):
        self.cli, self.info = cli, info
        self.ids = {name: app["client_id"] for name, app in info["apps"].items()}
        self.scope = f"api://{self.ids['workshop-api']}/.default"
        self.token_url = f"{info['http_host']}/{info['tenant_id']}/oauth2/v2.0/token"

    def secret(self, name):
        return self.info["apps"][name]["client_secret"]

    def env(self, workload):
        return self.cli.json("env", "--as", workload)

    def graph(self, method, path, body=None):
        token = self.cli.run(
            "token",
            "client-credentials",
            "--client",
            "workshop-admin",
            "--scope",
            "https://graph.microsoft.com/.default",
        )
        headers = {"Authorization": f"Bearer {token.stdout.strip()}"}
        return requests.request(method, f"{self.info['http_host']}/graph/v1.0{path}", json=body, headers=headers)

    def register_certificate(self, path, name="workshop-daemon"):
        """Makes a certificate at `path`, and makes it the only one of the app."""
        self.cli.run("certificate", "new", "daemon", "--out", str(path))
        certificate = x509.load_pem_x509_certificate(path.read_bytes())
        key = {
            "type": "AsymmetricX509Cert",
            "usage": "Verify",
            "key": base64.b64encode(certificate.public_bytes(Encoding.DER)).decode(),
        }
        assert (
            self.graph("PATCH", f"/applications(appId='{self.ids[name]}')", {"keyCredentials": [key]}).status_code
            == 204
        )
        return certificate

    def exchange(self, name, assertion):
        """The AADSTS code that a client assertion gets, or 0 for a token."""
        form = {
            "grant_type": "client_credentials",
            "client_id": self.ids[name],
            "scope": self.scope,
            "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
            "client_assertion": assertion,
        }
        reply = requests.post(self.token_url, data=form).json()
        return 0 if "access_token" in reply else reply["error_codes"][0]

    def accepted(self, token, api="api_url"):
        """The claims, as the sample API reports them with its 200."""
        reply = requests.get(f"{self.info[api]}/api/profile", headers={"Authorization": f"Bearer {token}"})
        assert reply.status_code == 200, reply.text
        return reply.json()["claims"]


def claims_of(token):
    return jwt.decode(token, options={"verify_signature": False})


def write_json(path, value):
    path.write_text(json.dumps(value))
    return str(path)


@contextmanager
def published(folder):
    """Serves a folder on loopback, and yields its address."""
    handler = type("Quiet", (SimpleHTTPRequestHandler,), {"log_message": lambda *_: None})
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
