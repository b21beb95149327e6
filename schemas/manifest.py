"""The JSON records of a run folder: one for the run, and a manifest for each stage."""

import hashlib
import json
from datetime import datetime
from typing import Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

FORMAT_VERSION = 3

StageName = Literal["ingest", "network", "lp", "ip", "report"]
STAGE_NAMES: tuple[StageName, ...] = get_args(StageName)


class NewerFormatError(ValueError):
    """The record was written by a later release, in a format that this one does not know."""


class Record(BaseModel):
    """JSON that carries a digest of itself, so that an edit to it shows like an edit to any other file."""

    model_config = ConfigDict(frozen=True)

    format_version: int = Field(default=FORMAT_VERSION, description="Version of the run folder's layout.")

    def to_json(self) -> bytes:
        fields = self.model_dump(mode="json")
        return json.dumps(fields | {"digest": digest_of_json(fields)}, indent=2).encode() + b"\n"

    @classmethod
    def from_json(cls, text: bytes) -> Self:
        """Raises ValueError, worded to follow the file's name."""
        try:
            fields = json.loads(text)
            version, digest = int(fields["format_version"]), fields.pop("digest", None)
        except (ValueError, TypeError, KeyError):
            raise ValueError("is truncated, or is not a record of a run") from None
        if version > FORMAT_VERSION:
            raise NewerFormatError(f"has format version {version}, and this release reads up to {FORMAT_VERSION}")
        if digest != digest_of_json(fields):
            raise ValueError("has changed since it was written")
        try:
            return cls.model_validate(fields)
        except ValidationError:
            raise ValueError("is not a record of a run") from None


class RunRecord(Record):
    """`run.json`: what the last command asked for."""

    settings: dict[str, Any] = Field(description="All settings, defaults included.")
    overrides: dict[str, Any] = Field(description="Those that flags set, over the case's own.")
    inputs: dict[str, str] = Field(description="SHA-256 of each file in `inputs/`, as last used.")
    copied: dict[str, str] = Field(description="The same, as copied from the case, before any edit in place.")
    case_name: str = Field(default="", description="The name of the case's folder or workbook, for the report.")


class Manifest(Record):
    """`<stage>/manifest.json`: how a stage's files were made. Paths are relative to the run folder."""

    stage: StageName = Field(description="Stage.")
    code_version: str = Field(description="Digest of the source files that the stage imports.")
    inputs: dict[str, str] = Field(description="SHA-256 of each file that it read.")
    outputs: dict[str, str] = Field(description="SHA-256 of each file that it wrote.")
    settings: dict[str, Any] = Field(
        description="The settings that its result depends on, by dotted name, and `case_name` if it shows that."
    )
    warm_start: dict[str, str] = Field(description="SHA-256 of each table that it took from another run.")
    versions: dict[str, str] = Field(description="Python, longhaul and the libraries that shape results.")
    started: datetime = Field(description="When it began, in UTC.")
    seconds: float = Field(description="Wall time.")
    time_limit: float = Field(description="`solver.time_limit` when it ran.")
    seconds_allowed: float = Field(description="What was left of that limit as it began.")
    cut_short: bool = Field(description="The clock or the user stopped it, so more time could give more.")
    stopped: bool = Field(default=False, description="The user stopped it, so the next run resumes it.")
    resumed: bool = Field(description="It began from a checkpoint.")


def digest_of_json(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
