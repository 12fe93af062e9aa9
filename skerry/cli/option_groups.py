"""Options that several commands share, declared once as the fields of a data class."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from inspect import Parameter, signature
from typing import Any


def with_groups_expanded(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer one option for each field of each of `command`'s data class parameters."""
    parameters = signature(command).parameters
    groups: dict[str, Any] = {
        name: parameter.annotation
        for name, parameter in parameters.items()
        if is_dataclass(parameter.annotation)
    }

    @wraps(command)
    def expanded(**options: Any) -> None:
        built = {
            name: group(**{field.name: options.pop(field.name) for field in fields(group)})
            for name, group in groups.items()
        }
        command(**options, **built)

    flat: list[Parameter] = []
    for name, parameter in parameters.items():
        flat += signature(groups[name]).parameters.values() if name in groups else [parameter]
    flat = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in flat]
    expanded.__signature__ = signature(command).replace(parameters=flat)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return expanded
