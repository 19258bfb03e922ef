"""A small OpenID Connect provider on loopback, which a test can make misbehave."""

import base64
import hashlib
import json
import secrets
import threading
import time
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey

CLIENT, SECRET = "qalibrate", "the-clients-secret"


@cache
def key(owner):
    return RSAKey.generate_key(2048, {"kid": "one"})


def unpadded(content):
    return base64.urlsafe_b64encode(content).decode().rstrip("=")


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer, self.codes = f"http://127.0.0.1:{self.server_port}", {}
        self.behave()

    def behave(self):
        self.claims, self.metadata, self.user_info = {}, {}, None
        self.sign = lambda claims: jwt.encode({"alg": "RS256", "kid": "one"}, claims, key("provider"))

    def discovery(self):
        paths = ("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint")
        return {"issuer": self.issuer} | {path: f"{self.issuer}/{path}" for path in paths} | self.metadata

    def authorize(self, url):
        """Returns the address to which the browser is sent back."""
        asked = dict(parse_qsl(urlsplit(url).query))
        assert (asked["client_id"], asked["response_type"], asked["scope"]) == (
            CLIENT,
            "code",
            "openid email",
        )
        assert asked["code_challenge_method"] == "S256"
        self.codes[code := secrets.token_hex()] = asked
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"

    def person(self, **more):
        usual = {"sub": "person-1", "email": "Ann@example.org", "email_verified": True}
        return {name: value for name, value in (usual | more | self.claims).items() if value is not None}

    def token(self, form, authorization):
        basic = "Basic " + base64.b64encode(f"{CLIENT}:{SECRET}".encode()).decode()
        posted = "token_endpoint_auth_methods_supported" in self.metadata
        if not (form.get("client_secret") == SECRET if posted else authorization == basic):
            return 401, {"error": "invalid_client"}
        asked = self.codes.pop(form["code"], {})
        challenge = unpadded(hashlib.sha256(form["code_verifier"].encode()).digest())
        if (asked.get("code_challenge"), asked.get("redirect_uri")) != (challenge, form["redirect_uri"]):
            return 400, {"error": "invalid_grant"}
        now = int(time.time())
        claims = self.person(iss=self.issuer, aud=CLIENT, iat=now, exp=now + 600, nonce=asked["nonce"])
        return 200, {"access_token": "access", "token_type": "Bearer", "id_token": self.sign(claims)}

    def stop(self):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def answer(self, status, body):
        self.send_response(status)
        self.send_header("content-type", "text/html" if isinstance(body, str) else "application/json")
        self.end_headers()
        self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def do_GET(self):
        provider, path = self.server, urlsplit(self.path).path
        if path == "/.well-known/openid-configuration":
            self.answer(200, provider.discovery())
        elif path == "/jwks_uri":
            self.answer(200, {"keys": [key("provider").as_dict(private=False)]})
        elif path == "/userinfo_endpoint" and self.headers["authorization"] == "Bearer access":
            self.answer(200, provider.user_info or provider.person())
        elif path == "/authorization_endpoint":
            self.answer(200, f'<a href="{provider.authorize(self.path)}">Continue</a>')
        else:
            self.answer(204, "")

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["content-length"])).decode()))
        self.answer(*self.server.token(form, self.headers["authorization"]))


@contextmanager
def providing():
    provider = Provider()
    threading.Thread(target=provider.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield provider
    finally:
        provider.stop()
