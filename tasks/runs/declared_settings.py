"""A stage sees only the settings that it declares, so none can change its result without making it stale."""

from collections.abc import Collection
from typing import Any, cast

from pydantic import BaseModel

from ...schemas.settings import Settings
from ..stage import Stage


def settings_for(stage: Stage, settings: Settings) -> Settings:
    """Reading any other setting from the result raises LookupError."""
    if set(type(settings).model_fields) <= set(stage.settings):
        return settings
    return cast(Settings, _PartlyDeclared(stage, settings, ""))


def is_declared(name: str, declared: Collection[str]) -> bool:
    """By its own dotted name, or by that of its section."""
    return any(f"{name}.".startswith(f"{own}.") for own in declared)


class _PartlyDeclared:
    def __init__(self, stage: Stage, section: BaseModel, prefix: str) -> None:
        self._stage, self._section, self._prefix = stage, section, prefix

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value, dotted = getattr(self._section, name), self._prefix + name
        if is_declared(dotted, self._stage.settings):
            return value
        if isinstance(value, BaseModel):
            return _PartlyDeclared(self._stage, value, f"{dotted}.")
        raise LookupError(f"{self._stage.name} reads the setting {dotted} without declaring it")

    def model_copy(self, **options: Any) -> "_PartlyDeclared":
        return _PartlyDeclared(self._stage, self._section.model_copy(**options), self._prefix)
