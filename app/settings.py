"""Settings of an installation, read from QALIBRATE_* variables."""

import re
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from pydantic import Field, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict


def is_protected(url: str) -> bool:
    """Whether what is sent there is encrypted, or stays on this computer."""
    parts = urlsplit(url)
    local = parts.scheme == "http" and parts.hostname in ("localhost", "127.0.0.1", "::1")
    return local or (parts.scheme == "https" and bool(parts.hostname))


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="QALIBRATE_", env_ignore_empty=True, frozen=True, use_attribute_docstrings=True
    )

    data_dir: Path = Path("qalibrate-data")
    """The folder that holds the SQLite database."""

    database_url: str | None = None
    """A URL such as `postgresql://user:password@host/name`. Without it, SQLite in the data folder."""

    public_url: str | None = None
    """The address at which people reach the installation, if it is behind a proxy, with any path prefix."""

    trusted_proxies: str = "127.0.0.1"
    """Addresses or networks, separated by commas, whose X-Forwarded-For is believed."""
    requests_per_minute: int = Field(30_000, ge=0)
    """From one address to one web process; 0 is no limit. A whole hospital can share an address."""
    log_level: Literal["info", "warning", "error"] = "warning"
    """With info, every request is logged."""
    metrics_token: str = ""
    """Opens /metrics to whoever sends it as a bearer token."""
    cache_megabytes: int = Field(1000, ge=0)
    """The most memory in which each process keeps tables and results for reuse."""
    job_lease_seconds: float = Field(30, ge=1)
    """How long after a worker falls silent its job is given to another."""
    compile_ahead: bool = True
    """An idle worker compiles the design search and the mixed logit, so that their first use is quick."""

    backup_hours: float | None = Field(None, ge=0, le=8760)
    """Hours between the worker's backups; 0 is never. Unless it is set, 24 on SQLite and 0 on PostgreSQL."""
    backup_dir: Path | None = None
    """The folder for scheduled backups, best on another disk. Without it, `backups` in the data folder."""
    backup_count: int = Field(14, ge=1)
    """How many scheduled backups are kept."""
    backup_days: int = Field(30, ge=1, le=36_500)
    """The age at which scheduled backups, and what a restore has set aside, are deleted."""
    ledger_file: Path | None = None
    """The ledger of removals, which restores apply. Without it, `removals.jsonl` in the data folder."""

    oidc_issuer: str = ""
    """The address of an OpenID Connect provider. It switches single sign-on on."""
    oidc_client_id: str = ""
    """The name under which the provider knows this installation."""
    oidc_client_secret: str = ""
    """The secret that goes with the client id, if the provider gave one."""
    oidc_name: str = "your organisation"
    """Follows ‘Sign in with’ on the button."""

    idle_minutes: int = Field(60, ge=5, le=20_160)
    """A sign-in of staff ends after this long without use."""
    require_second_factor: bool = False
    """Staff without a second factor can only set one up, and their API tokens are refused until they do."""

    recaptcha_secret: str = ""
    """Needed only by studies with the reCAPTCHA rule."""

    recaptcha_url: str = "https://www.google.com/recaptcha"
    """Where its script and its verification are."""

    @field_validator("public_url")
    @classmethod
    def _check_url(cls, url: str | None) -> str | None:
        if url and not url.startswith(("http://", "https://")):
            raise ValueError("it must start with http:// or https://")
        return url and url.rstrip("/")

    @field_validator("oidc_issuer")
    @classmethod
    def _check_issuer(cls, url: str) -> str:
        if url and not is_protected(url):
            raise ValueError("it must start with https://")
        return url

    @field_validator("oidc_client_id")
    @classmethod
    def _check_client(cls, client_id: str, info: ValidationInfo) -> str:
        if info.data.get("oidc_issuer") and not client_id:
            raise ValueError("single sign-on needs the client id that the provider gave you")
        return client_id

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self.data_dir.expanduser().resolve() / 'qalibrate.db'}"

    @property
    def data_place(self) -> str:
        """Where the data are, without any password."""
        url = self.database
        if url.startswith("sqlite"):
            return url.partition("?")[0].removeprefix("sqlite:///")
        place = re.sub(r"^[\w+]+://([^:/]*(:[^@]*)?@)?", "", url)
        # After a stray @ or without a host, there is no telling where the password ends.
        plain = re.fullmatch(r"((?:[\w.%-]*|\[[\w:]+\])(?::\d+)?(?:/[^@?]*)?)(?:\?[^@]*)?", place)
        return plain[1] if plain and not re.search("password=.*@", url) else "PostgreSQL"
