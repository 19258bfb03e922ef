"""Who may come in, and what is known about them at the door.

Nothing is stored until the first page is answered, so link previews and crawlers leave no trace. What the
link said travels on that page as a signed field. Panel members and invited people get a token that is derived
from their id, which is what lets them resume and admits each id once.
"""

import base64
import json
import re
from urllib.parse import parse_qsl, quote, urlsplit, urlunsplit

from app.errors import InputError
from app.fieldwork.tokens import is_signed, new_token, sign
from app.store.studies import Version
from app.survey.context import Json
from app.survey.forms import Message
from app.survey.signatures import Signature
from app.survey.study import Study

_DAMAGED = Message("This link is damaged. Please open it again from your invitation.")


class Refused(InputError):
    def __init__(self, message: Message, cause: str = "") -> None:
        super().__init__(str(message))
        self.message = message
        self.cause = cause or str(message)
        """For staff. Participants see only the message."""


class BadSignature(Refused):
    pass


def link_code(key: bytes, version: Version, kind: str, name: str) -> str:
    """For an invitation's number, or an interviewer's name."""
    return f"{name}.{sign(key, f'{kind}/{version.study_id}/{name}')}"


def name_in(key: bytes, version: Version, kind: str, code: str) -> str | None:
    """What `link_code` was given; None if the code is not one of its."""
    name, _, signature = code.rpartition(".")
    return name if is_signed(key, f"{kind}/{version.study_id}/{name}", signature) else None


def panel_token(key: bytes, version: Version, panel_id: str) -> str:
    return sign(key, f"panel/{version.study_id}/{panel_id}")


def invitation_token(key: bytes, version: Version, number: str) -> str:
    return sign(key, f"invited/{version.study_id}/{number}")


def query_signature(secret: str, query: str) -> str:
    return Signature().of(secret, query)


def without_language(query: str) -> str:
    """The first page adds the choice of language after the signature."""
    return re.sub(r"&lang=[\w-]+$", "", query)


def admit(key: bytes, version: Version, query: str, panel_secret: str, address: str = "") -> tuple[str, Json]:
    """The person's token, and what to keep of their link. `address` is the study's public link."""
    recruitment, given = version.study.recruitment, dict(parse_qsl(query))
    lowered = {name.lower(): value.strip() for name, value in given.items()}
    kept = {name: value for name in recruitment.parameters if (value := lowered.get(name.lower()))}
    if any(len(value) > 500 or not value.isprintable() for value in kept.values()):
        cause = "A kept parameter has more than 500 characters, or one that cannot be printed."
        raise Refused(_DAMAGED, cause)
    entry: Json = {"parameters": kept} if kept else {}

    for kind in ("interviewer", "invitation"):
        if kind in given:
            if (name := name_in(key, version, kind, given[kind])) is None:
                raise Refused(_DAMAGED, f"Its {kind} code is incomplete, or was made for another study.")
            token = invitation_token(key, version, name) if kind == "invitation" else new_token()
            return token, entry | {kind: name}
    if recruitment.access == "invitation":
        raise Refused(Message("This survey is by invitation. Please use the link that you were sent."))
    signing = recruitment.on_entry
    if signing and not signing.accepts(panel_secret, address, without_language(query)):
        raise BadSignature(_DAMAGED)
    if recruitment.access == "open":
        return new_token(), entry
    panel_id = kept.get(recruitment.parameters[0], "")
    # A panel's own placeholder, left unfilled, would make everyone the same person.
    if not panel_id or re.search(r"[{}\[\]]|^%.*%$", panel_id):
        raise Refused(
            Message("This link lacks your panel id. Please start the survey from your panel's site."),
            f"The parameter {recruitment.parameters[0]} is missing, empty, or still the panel's placeholder.",
        )
    return panel_token(key, version, panel_id), entry | {"panel_id": panel_id}


def exit_address(study: Study, outcome: str, entry: Json, panel_secret: str) -> str:
    """Empty where the person stays here."""
    recruitment = study.recruitment
    if "interviewer" in entry or (recruitment.access == "panel" and "panel_id" not in entry):
        return ""
    address = recruitment.redirect(outcome, entry.get("parameters", {}))
    if not address or (signing := recruitment.on_exit) is None:
        return address
    parts = urlsplit(address)
    if recruitment.exit_signature:
        # The panel checks the address as it arrives, after the redirect and the browser have escaped it.
        path, query = (quote(part, safe="%/:=&?@[]!$()*+,;") for part in (parts.path or "/", parts.query))
        parts = parts._replace(path=path, query=query)
    before_query = urlunsplit(parts._replace(query="", fragment=""))
    return urlunsplit(parts._replace(query=signing.signed_query(panel_secret, before_query, parts.query)))


def device(user_agent: str) -> str:
    """Only the kind is kept: a whole user agent helps to identify someone."""
    if re.search(r"iPad|Tablet|Android(?!.*Mobile)", user_agent):
        return "tablet"
    return "phone" if "Mobi" in user_agent else "computer"


def seal_entry(key: bytes, token: str, entry: Json) -> str:
    body = base64.urlsafe_b64encode(json.dumps(entry).encode()).decode()
    return f"{body}.{sign(key, f'entry/{token}/{body}')}"


def open_entry(key: bytes, token: str, sealed: str) -> Json | None:
    body, _, signature = sealed.rpartition(".")
    return (
        dict(json.loads(base64.urlsafe_b64decode(body)))
        if is_signed(key, f"entry/{token}/{body}", signature)
        else None
    )
