"""Logs as JSON lines. An exception's message can quote an answer, so only its type and place are kept."""

import json
import logging
import traceback
from datetime import UTC, datetime
from pathlib import PurePath
from typing import Any


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage().strip(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):
            frames = traceback.extract_tb(error.__traceback__)[-12:]
            entry["error"] = type(error).__name__
            entry["trace"] = [
                f"{PurePath(*PurePath(f.filename).parts[-3:])}:{f.lineno} {f.name}" for f in frames
            ]
        return json.dumps(entry)


def log_config(level: str) -> dict[str, Any]:
    """For `logging.config.dictConfig`. Libraries only warn, since their notes can hold addresses."""
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": f"{__name__}.JsonLines"}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {"qalibrate": {"level": level.upper()}},
    }
