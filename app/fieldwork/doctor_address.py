"""Whether people can reach an installation, and safely."""

import ssl
from collections.abc import Iterator
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from ipaddress import ip_address
from typing import NamedTuple
from urllib.parse import urlsplit

from app.fieldwork.doctor_finding import Finding

SETTING = "QALIBRATE_PUBLIC_URL"
PROBE_SECONDS = 5


class Arrival(NamedTuple):
    """How the request for the admin's page came in."""

    origin: str
    forwarded_scheme: str = ""
    untrusted_proxy: bool = False


def _is_local(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"


def _host(address: str) -> str:
    """Empty if there is none, or if its port is no number."""
    with suppress(ValueError):
        parts = urlsplit(address)
        return (parts.hostname or "") if parts.port != 0 else ""
    return ""


def check_address(public_url: str | None, arrival: Arrival | None, probe: bool) -> Iterator[Finding]:
    advice = f"Set {SETTING} to the address that participants use, such as https://survey.example.org."
    if public_url and not _host(public_url):
        yield Finding("address", "fault", f"{SETTING} has no usable host or port.", advice)
        return
    if not public_url:
        found = "No public address is set, so links take the address at which an admin opens the page."
        yield Finding("address", "warning", found, advice)
    elif _is_local(_host(public_url)):
        yield Finding("address", "warning", f"Links lead to {public_url}, on this machine only.", advice)
    elif arrival and _host(arrival.origin) != _host(public_url):
        found = f"Links lead to {public_url}, but this page was asked for at {arrival.origin}."
        advice = f"Correct {SETTING} if it is wrong. If not, let the proxy pass on the Host header."
        yield Finding("address", "warning", found, advice)
    else:
        yield Finding("address", "good", f"Links lead to {public_url}.")
    yield _https(public_url, arrival)
    if arrival and arrival.untrusted_proxy:
        found = "This request came through a proxy that is not trusted, so all visitors share its limits."
        yield Finding("proxy", "warning", found, "Add the proxy's address to QALIBRATE_TRUSTED_PROXIES.")
    if probe and public_url:
        yield _probe(public_url)
    elif probe:
        yield Finding("connection", "unchecked", "There is no public address to try.", advice)


def _https(public_url: str | None, arrival: Arrival | None) -> Finding:
    advice = f"Before fieldwork, put a proxy with a certificate in front, and begin {SETTING} with https://."
    if not (address := public_url or (arrival.origin if arrival else "")):
        return Finding("https", "unchecked", "Without a public address there is no telling.", advice)
    if not address.startswith("https://"):
        if _is_local(_host(address)):
            return Finding("https", "warning", "It is off, which is safe on this machine only.", advice)
        return Finding("https", "fault", "Answers and passwords cross the network unencrypted.", advice)
    if arrival and arrival.forwarded_scheme == "http":
        found = "The address has https, but the proxy says that this page was asked for without it."
        advice = "Let the proxy redirect HTTP to HTTPS, and set X-Forwarded-Proto to what the visitor used."
        return Finding("https", "warning", found, advice)
    return Finding("https", "good", "The address has https, and cookies are sent over it only.")


def _probe(public_url: str) -> Finding:
    """One request to the configured address. Unlike urllib, http.client follows no redirect elsewhere."""
    parts = urlsplit(public_url)
    kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
    advice = f"Check that the server and its proxy run, that the name leads to them, and {SETTING}."
    try:
        with closing(kind(_host(public_url), parts.port or kind.default_port, timeout=PROBE_SECONDS)) as link:
            link.request("GET", f"{parts.path}/readyz")
            reply = link.getresponse()
            status, body = reply.status, reply.read(100)
    except ssl.SSLCertVerificationError as error:
        found = f"The certificate of {public_url} is not accepted here: {error.verify_message}."
        return Finding("connection", "fault", found, "Renew it, or let the proxy send its whole chain.")
    except (OSError, HTTPException, ValueError) as error:
        cause = getattr(error, "strerror", None) or type(error).__name__
        return Finding("connection", "fault", f"{public_url} gave this machine no answer: {cause}.", advice)
    if (status, body) != (200, b'{"status":"ready"}'):
        found = f"{public_url} answered with status {status}, and not as a Qalibrate that is ready."
        return Finding("connection", "fault", found, advice)
    return Finding("connection", "good", f"A Qalibrate answers at {public_url}.")
