"""Talking to an OpenID Connect provider: the authorization code flow with PKCE.

Its libraries are heavy, so it is imported only when someone uses single sign-on.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import httpx2
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.httpx_client import OAuth2Client
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import ExpiredTokenError, JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry
from pydantic import BaseModel, field_validator

from app.errors import InputError
from app.fieldwork.single_sign_on import Identity
from app.settings import Settings, is_protected
from app.store.identities import subject_at

log = logging.getLogger("qalibrate")

UNREACHABLE = "The provider cannot be reached, so try again later or sign in with a password."
MISCONFIGURED = "The provider did not answer as an OpenID Connect provider should, so tell an admin."
CODE_REFUSED = "The provider refused to finish this sign-in, so try again and tell an admin if it goes on."
UNTRUSTED = "The provider's proof of who you are did not pass its checks, so tell an admin."
EXPIRED = "The provider's proof of who you are has expired, so try again or have the server's clock checked."
NO_ADDRESS = "The provider did not give your email address, so ask an admin to have it released."

TIMEOUT_SECONDS, CLOCK_SKEW_SECONDS = 5, 60
# Only signatures by a private key: never "none", nor a secret that the client knows too.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
# A provider that hangs must not hold all the threads that serve participants and passwords.
_calls = threading.BoundedSemaphore(8)


class Attempt(NamedTuple):
    """The secrets of one browser's sign-in, and the address that it comes back to."""

    state: str
    nonce: str
    verifier: str
    redirect_uri: str


class _Provider(BaseModel):
    issuer: str
    authorization_endpoint: str
    token_endpoint: str
    jwks_uri: str
    userinfo_endpoint: str | None = None
    token_endpoint_auth_methods_supported: list[str] = ["client_secret_basic"]

    @field_validator("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint")
    @classmethod
    def _check_address(cls, url: str | None) -> str | None:
        if url is not None and not is_protected(url):
            raise ValueError("it must start with https://")
        return url


def _failure(sentence: str, cause: object) -> InputError:
    log.warning("Single sign-on failed: %r", cause)
    return InputError(sentence)


@contextmanager
def _calling() -> Iterator[httpx2.Client]:
    if not _calls.acquire(blocking=False):
        raise _failure(UNREACHABLE, "too many requests are waiting for the provider")
    try:
        with httpx2.Client(timeout=TIMEOUT_SECONDS) as http:
            yield http
    except httpx2.HTTPStatusError as error:
        raise _failure(UNREACHABLE if error.response.is_server_error else MISCONFIGURED, error) from None
    except httpx2.HTTPError as error:
        raise _failure(UNREACHABLE, error) from None
    except AuthlibBaseError as error:
        raise _failure(CODE_REFUSED, error.error) from None
    except InputError:
        raise
    except (ValueError, httpx2.InvalidURL) as error:
        raise _failure(MISCONFIGURED, error) from None
    finally:
        _calls.release()


def _get(http: httpx2.Client, url: str, **headers: str) -> Any:
    found = http.get(url, headers=headers).raise_for_status().json()
    if not isinstance(found, dict):
        raise ValueError(f"{url} gave no JSON object")
    return found


def _discover(http: httpx2.Client, settings: Settings) -> _Provider:
    issuer = settings.oidc_issuer.rstrip("/")
    provider = _Provider.model_validate(_get(http, f"{issuer}/.well-known/openid-configuration"))
    if provider.issuer.rstrip("/") != issuer:
        raise ValueError(
            f"QALIBRATE_OIDC_ISSUER is {issuer}, but the provider calls itself {provider.issuer}"
        )
    return provider


def _client(settings: Settings, provider: _Provider, attempt: Attempt) -> Any:
    basic = "client_secret_basic" in provider.token_endpoint_auth_methods_supported
    method = "client_secret_basic" if basic else "client_secret_post"
    return OAuth2Client(
        settings.oidc_client_id,
        settings.oidc_client_secret or None,
        token_endpoint_auth_method=method if settings.oidc_client_secret else "none",
        scope="openid email",
        redirect_uri=attempt.redirect_uri,
        code_challenge_method="S256",
        timeout=TIMEOUT_SECONDS,
    )


def authorization_url(settings: Settings, attempt: Attempt) -> str:
    with _calling() as http:
        provider = _discover(http, settings)
        with _client(settings, provider, attempt) as client:
            url, _ = client.create_authorization_url(
                provider.authorization_endpoint, attempt.state, attempt.verifier, nonce=attempt.nonce
            )
    return str(url)


def _checked_claims(tokens: Any, keys: Any, issuer: str, client_id: str, nonce: str) -> dict[str, Any]:
    # Authlib compares the audience only if it is asked to.
    options: Any = {"iss": {"value": issuer}, "aud": {"value": client_id}, "sub": {}, "exp": {}}
    options = {claim: rule | {"essential": True} for claim, rule in options.items()}
    expected = {"nonce": nonce, "client_id": client_id, "access_token": tokens.get("access_token")}
    try:
        registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
        token = jwt.decode(tokens["id_token"], KeySet.import_key_set(keys), registry=registry)
        claims = CodeIDToken(token.claims, token.header, options, expected)
        claims.validate(leeway=CLOCK_SKEW_SECONDS)
    except ExpiredTokenError as error:
        raise _failure(EXPIRED, error) from None
    except (JoseError, KeyError, TypeError, ValueError) as error:
        raise _failure(UNTRUSTED, error) from None
    return dict(claims)


def identify(settings: Settings, attempt: Attempt, code: str) -> Identity:
    """The keys are fetched each time: staff sign in seldom, and a withdrawn key stops working at once."""
    with _calling() as http:
        provider = _discover(http, settings)
        with _client(settings, provider, attempt) as client:
            tokens = client.fetch_token(
                provider.token_endpoint,
                grant_type="authorization_code",
                code=code,
                code_verifier=attempt.verifier,
            )
        keys = _get(http, provider.jwks_uri)
        person = _checked_claims(tokens, keys, provider.issuer, settings.oidc_client_id, attempt.nonce)
        name = person["sub"]
        # Some providers keep the address out of the ID token. It and its verification come from one source.
        if not {"email", "email_verified"} <= person.keys() and provider.userinfo_endpoint:
            bearer = f"Bearer {tokens.get('access_token')}"
            person = _get(http, provider.userinfo_endpoint, authorization=bearer)
    if person.get("sub") != name or not isinstance(name, str) or not name.isprintable():
        raise _failure(UNTRUSTED, "the subject is unreadable, or differs between ID token and user info")
    if not isinstance(email := person.get("email"), str) or not email:
        raise _failure(NO_ADDRESS, "there is no email claim")
    verified = person.get("email_verified")
    return Identity(subject_at(provider.issuer, name), email, verified is True or verified == "true")
