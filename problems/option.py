"""An option is declared once, as an annotated field of a data class.

Its flag, its keyword, its key in a config file and its documentation all follow from that field.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any


@dataclass(frozen=True)
class Option:
    """What goes into a field's annotation, as in `Annotated[int | None, Option(...)] = None`.

    Args:
        help: What the option means, for `--help` and for the API reference.
        panel: The heading over its flag in `--help`. Without one, the option has no flag.
        metavar: What stands for the flag's value in `--help`.
        read: Turns what the user gave into the field's value, or raises a `ValueError` that says
            what it must be. It must accept a flag's text, and whatever it has returned.
        many: Whether the flag may be repeated, which gives a list.
        switch: The name of a flag that takes no value. It sets the field to true, or to false
            if the name begins with `--no-`.
        switch_help: What such a flag does, where `help` would mislead.
    """

    help: str
    panel: str | None = None
    metavar: str | None = None
    _: KW_ONLY
    read: Callable[[Any], Any] = lambda value: value
    many: bool = False
    switch: str | None = None
    switch_help: str | None = None


def options_of(group: Any) -> dict[str, Option]:
    """The options that a data class declares, by the names of their fields."""
    return {
        field.name: note
        for field in fields(group)
        for note in getattr(field.type, "__metadata__", ())
        if isinstance(note, Option)
    }
