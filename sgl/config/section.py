"""What all blocks of the config share."""

from difflib import get_close_matches
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, model_validator


def refuse_repeats(names: list[str], where: str, remedy: str) -> None:
    folded = [name.casefold() for name in names]  # many file systems ignore case
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise ValueError(f"{where}: {name!r} stands twice. {remedy}")


class Section(BaseModel):
    """A block of the config. It is validated once, and cannot be changed afterwards."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, str_strip_whitespace=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        for key in given:
            if key not in cls.model_fields:
                near = get_close_matches(str(key).lower(), cls.model_fields, 1, cutoff=0.5)
                remedy = f"Did you mean {near[0]!r}?" if near else f"The keys here are {', '.join(cls.model_fields)}."
                raise ValueError(f"unknown key {key!r}. {remedy}")
        return given

    def plain(self) -> dict[str, Any]:
        """As it would be written in a config file."""
        return self.model_dump(mode="json", exclude_none=True)

    def without(self, *keys: str) -> Self:
        """A copy with these keys at their defaults, for work that does not depend on them."""
        fields = type(self).model_fields
        return self.model_copy(update={key: fields[key].default for key in keys})

    def only(self, *keys: str) -> Self:
        """A copy with all other keys at their defaults."""
        return self.without(*(key for key in type(self).model_fields if key not in keys))
