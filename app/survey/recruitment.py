"""How people come to a study, and where they are sent afterwards."""

import re
from collections.abc import Mapping
from typing import Annotated, Literal, Self
from urllib.parse import quote

from pydantic import AfterValidator, Field, StringConstraints, model_validator

from app.model import Frozen, Identifier, Setting
from app.survey.signatures import Signature

_HOST = r"https?://[A-Za-z0-9.\-]+(:\d+)?"
_PLACEHOLDER = r"\{(\w+)\}"
PROLIFIC_CODE = "YOUR_CODE"


def _address(template: str) -> str:
    # The host is fixed by the admin: nothing that arrives in a link can change where people are sent.
    if template and not re.fullmatch(rf"{_HOST}([/?][!-~]*)?", template):
        raise ValueError("write a whole address without spaces, such as https://panel.example/done?id={pid}")
    return template


def _site(origin: str) -> str:
    if not re.fullmatch(_HOST, origin := origin.rstrip("/")):
        raise ValueError(f"'{origin}' must be a site without a path, such as https://www.example.org")
    return origin


Address = Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000), AfterValidator(_address)]


class Redirects(Frozen):
    complete: Annotated[Address, Field(title="After completing")] = ""
    screened_out: Annotated[Address, Field(title="When screened out")] = ""
    quota_full: Annotated[Address, Field(title="When their quota is full")] = ""
    failed_quality: Annotated[Address, Field(title="When stopped by a quality rule")] = ""
    no_consent: Annotated[Address, Field(title="When they do not consent")] = ""


class Recruitment(Frozen):
    access: Annotated[
        Literal["open", "invitation", "panel"],
        Field(title="Who may start"),
        Setting(
            labels=(
                ("open", "Anyone with the link"),
                ("invitation", "People with a single-use link"),
                ("panel", "People sent by a panel"),
            )
        ),
    ] = "open"
    """Who may start: anyone with the link, holders of single-use links, or people with a panel id."""
    parameters: Annotated[tuple[Identifier, ...], Field(title="Link parameters to keep", max_length=20)] = ()
    """Parameters of the entry link to keep. For a panel, the first is the person's id."""
    redirects: Annotated[Redirects, Field(title="Where people go afterwards")] = Redirects()
    """Where to send people, by outcome. A kept parameter in braces, such as {pid}, is filled in."""
    signed: Annotated[bool, Field(title="Require signed links"), Setting(rare=True)] = False
    """Entry links must carry an HMAC-SHA256 of their query as a last parameter `sig`; exit links get one."""
    entry_signature: Annotated[
        Signature | None, Field(title="The panel's signature on entry links"), Setting(rare=True)
    ] = None
    """Entry links must be signed in this way, even if signed links are not required otherwise."""
    exit_signature: Annotated[
        Signature | None, Field(title="The panel's signature on exit links"), Setting(rare=True)
    ] = None
    """Exit links are signed in this way, even if signed links are not required otherwise."""
    embed_in: Annotated[
        tuple[Annotated[str, AfterValidator(_site)], ...],
        Field(title="Sites that may embed the survey", max_length=20),
        Setting(rare=True),
    ] = ()
    """Sites that may show the survey in a frame, such as https://www.example.org."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.access == "panel" and not self.parameters:
            raise ValueError("a panel needs the name of its id parameter, first among the parameters")
        if reserved := {"sig", "lang", "invitation", "interviewer"}.intersection(self.parameters):
            raise ValueError(f"Qalibrate uses the parameter '{reserved.pop()}' itself")
        taken = {"lang", "invitation", "interviewer", *map(str.lower, self.parameters)}
        if self.entry_signature and self.entry_signature.parameter.lower() in taken:
            raise ValueError(f"'{self.entry_signature.parameter}' cannot also name the signature")
        for outcome, template in self.redirects:
            if self.exit_signature and re.search(f"[?&]{self.exit_signature.parameter}=", template):
                raise ValueError(
                    f"leave '{self.exit_signature.parameter}' out of the redirect for {outcome}: "
                    "Qalibrate adds the signature itself"
                )
            if unknown := set(re.findall(_PLACEHOLDER, template)) - set(self.parameters):
                raise ValueError(
                    f"the redirect for {outcome} uses {{{unknown.pop()}}}, which is not among the parameters"
                )
        return self

    @property
    def on_entry(self) -> Signature | None:
        return self.entry_signature or (Signature() if self.signed else None)

    @property
    def on_exit(self) -> Signature | None:
        return self.exit_signature or (Signature() if self.signed else None)

    def redirect(self, outcome: str, values: Mapping[str, str]) -> str:
        template: str = getattr(self.redirects, outcome, "")
        return re.sub(_PLACEHOLDER, lambda name: quote(values.get(name[1], ""), safe=""), template)


def prolific(codes: Mapping[str, str]) -> Recruitment:
    """From the completion code of each outcome."""
    codes = {"complete": PROLIFIC_CODE} | {outcome: code for outcome, code in codes.items() if code}
    links = {
        o: f"https://app.prolific.com/submissions/complete?cc={quote(c, safe='')}" for o, c in codes.items()
    }
    return Recruitment(
        access="panel", parameters=("PROLIFIC_PID", "STUDY_ID", "SESSION_ID"), redirects=Redirects(**links)
    )
