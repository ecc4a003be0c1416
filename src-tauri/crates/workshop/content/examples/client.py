"""Calls the API as the daemon.  pip install azure-identity requests"""

import os

import requests
from azure.identity import EnvironmentCredential

# It reads the AZURE_* variables. On Azure, use ManagedIdentityCredential and drop the secret.
# Instance discovery knows only Microsoft's hosts, so it is off for the practice tenant.
is_practice = os.environ["AZURE_AUTHORITY_HOST"].startswith("https://localhost:")
credential = EnvironmentCredential(disable_instance_discovery=is_practice)

token: str = credential.get_token(os.environ["API_SCOPE"]).token
reply = requests.get(os.environ["API_ENDPOINT"], headers={"Authorization": f"Bearer {token}"}, timeout=30)
print(reply.status_code, reply.text)
raise SystemExit(0 if reply.ok else 1)
