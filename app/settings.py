"""Settings of an installation, read from QALIBRATE_* variables."""

from pathlib import Path

from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="QALIBRATE_", env_ignore_empty=True, frozen=True, use_attribute_docstrings=True
    )

    data_dir: Path = Path("qalibrate-data")
    """The folder that holds the SQLite database."""

    database_url: str | None = None
    """A URL such as `postgresql://user:password@host/name`. Without it, SQLite in the data folder."""

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self.data_dir.expanduser().resolve() / 'qalibrate.db'}"
