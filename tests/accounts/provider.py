"""An OpenID Connect provider on loopback that checks PKCE, and gives wrong tokens when it is told to."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

from joserfc import jwt
from joserfc.jwk import ECKey, OctKey

from tests.accounts.authenticator import encoded

CLIENT, SECRET = "laplan", "the-client-secret-that-is-in-no-log"


def new_key():
    return ECKey.generate_key("P-256", {"kid": "1"})


class Provider(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.key, self.codes, self.secrets, self.configuration = new_key(), {}, [SECRET], {}
        threading.Thread(target=self.serve_forever, args=[0.01]).start()

    def stop(self):
        self.shutdown()
        self.server_close()

    def authorize(self, address, signed="rightly", **claims):
        """The address that the browser comes back to. A claim of None is left out."""
        self.asked = asked = dict(parse_qsl(urlsplit(address).query))
        now, code = int(time.time()), secrets.token_hex(16)
        usual = {"iss": self.issuer, "aud": CLIENT, "sub": "S-1", "nonce": asked["nonce"]}
        claims = usual | {"iat": now, "auth_time": now, "exp": now + 300} | claims
        token = self._token({name: value for name, value in claims.items() if value is not None}, signed)
        self.codes[code] = asked, token
        self.secrets += filter(None, [code, token])
        return f"{asked['redirect_uri']}?code={code}&state={asked['state']}"

    def _token(self, claims, signed):
        match signed:
            case "rightly" | "by another key":
                key = self.key if signed == "rightly" else new_key()
                return jwt.encode({"alg": "ES256", "kid": "1"}, claims, key)
            case "with the secret":
                return jwt.encode({"alg": "HS256", "kid": "1"}, claims, OctKey.import_key(SECRET))
            case "not at all":
                return "".join(f"{encoded(json.dumps(part).encode())}." for part in ({"alg": "none"}, claims))
        return None


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer = self.server.issuer
        if self.path == "/keys":
            return self.answer({"keys": [self.server.key.as_dict(private=False)]})
        paths = {"authorization_endpoint": "/authorize", "token_endpoint": "/token", "jwks_uri": "/keys"}
        told = {name: issuer + path for name, path in paths.items()}
        told["id_token_signing_alg_values_supported"] = ["ES256", "HS256", "none"]
        return self.answer({"issuer": issuer, **told, **self.server.configuration})

    def do_POST(self):
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        asked, token = self.server.codes.pop(sent["code"], ({}, None))
        self.server.secrets.append(sent["code_verifier"])
        if (
            asked.get("code_challenge") != encoded(hashlib.sha256(sent["code_verifier"].encode()).digest())
            or sent["redirect_uri"] != asked["redirect_uri"]
            or self.headers["Authorization"]
            != f"Basic {base64.b64encode(f'{CLIENT}:{SECRET}'.encode()).decode()}"
        ):
            return self.answer({"error": "invalid_grant", "error_description": f"Wrong: {sent}"}, 400)
        return self.answer(
            {"access_token": "a", "token_type": "Bearer", **({"id_token": token} if token else {})}
        )

    def answer(self, body, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_line):
        pass
