"""An API that checks Entra's v2 tokens.  pip install flask requests 'pyjwt[crypto]'"""

import os

import jwt
import requests
from flask import Flask, request

authority = f"{os.environ['AUTHORITY_HOST']}/{os.environ['TENANT_ID']}"
tenant: dict[str, str] = requests.get(f"{authority}/v2.0/.well-known/openid-configuration", timeout=30).json()
keys = jwt.PyJWKClient(tenant["jwks_uri"])
app = Flask(__name__)


@app.get("/api/profile")
def profile() -> tuple[dict[str, str], int]:
    token = request.headers.get("Authorization", "").removeprefix("Bearer ")
    try:
        claims = jwt.decode(
            token,
            keys.get_signing_key_from_jwt(token).key,
            algorithms=["RS256"],
            issuer=tenant["issuer"],
            audience=os.environ["API_CLIENT_ID"],
            leeway=300,
            options={"require": ["exp"]},
        )
    except jwt.PyJWTError:
        return {"error": "invalid_token"}, 401
    # A user's token needs the scope, and an app's own token the role.
    if "scp" in claims:
        allowed = os.environ["REQUIRED_SCOPE"] in claims["scp"].split()
    else:
        allowed = os.environ["REQUIRED_APP_ROLE"] in claims.get("roles", [])
    return ({"caller": claims["oid"]}, 200) if allowed else ({"error": "insufficient_scope"}, 403)


app.run("localhost", int(os.environ.get("PORT", "8080")))
