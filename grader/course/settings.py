"""Settings, read from KINEGRADE_* environment variables. None is needed on a single machine."""

import re
from pathlib import Path
from typing import Literal

from pydantic import Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="KINEGRADE_", env_ignore_empty=True, hide_input_in_errors=True)

    data: Path = Path("kinegrade-data")
    database_url: str | None = None
    broker_url: str | None = Field(default=None, pattern=r"^rediss?://")
    secret_key: SecretStr | None = Field(default=None, min_length=32)
    public_url: str | None = Field(default=None, pattern=r"^https?://[^/\s]+/?$")
    trusted_proxies: int = Field(default=0, ge=0)
    smtp_url: str | None = Field(default=None, pattern=r"^smtp(s|\+starttls)?://")
    mail_from: str = "kinegrade@localhost"
    metrics_token: SecretStr | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["text", "json"] = "text"

    @field_validator("database_url")
    @classmethod
    def _name_the_driver(cls, url: str | None) -> str | None:
        return url and re.sub(r"^postgres(ql)?://", "postgresql+psycopg://", url)

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _take_either_case(cls, word: str) -> str:
        return word.lower()

    def as_environment(self) -> dict[str, str]:
        """The variables that give another process these settings."""
        values = {**dict(self), "data": self.data.resolve()}
        return {
            f"KINEGRADE_{name.upper()}": value.get_secret_value() if isinstance(value, SecretStr) else str(value)
            for name, value in values.items()
            if value is not None
        }

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self.data.resolve() / 'kinegrade.db'}"

    @property
    def uses_tls(self) -> bool:
        return (self.public_url or "").startswith("https://")
