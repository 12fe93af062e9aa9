"""Gives a command one flag for each option of each data class that it takes."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

from problems.option import Option, options_of


def with_groups_expanded(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it. Its data class parameters are built from their flags."""
    parameters = signature(command).parameters
    groups: dict[str, Any] = {
        name: parameter.annotation
        for name, parameter in parameters.items()
        if is_dataclass(parameter.annotation)
    }

    @wraps(command)
    def expanded(**values: Any) -> None:
        built = {name: _built(group, values) for name, group in groups.items()}
        command(**{name: values[name] for name in parameters.keys() - groups.keys()}, **built)

    flat: list[Parameter] = []
    for name, parameter in parameters.items():
        flat += _flags(groups[name]) if name in groups else [parameter]
    flat = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in flat]
    expanded.__signature__ = signature(command).replace(parameters=flat)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return expanded


def _flags(group: Any) -> list[Parameter]:
    if not options_of(group):
        return list(signature(group).parameters.values())
    return [_flag(name, option) for name, option in options_of(group).items() if option.panel]


def _flag(name: str, option: Option) -> Parameter:
    """Values reach their option as text, so that a flag and a keyword are checked alike."""
    kind = bool if option.switch else list[str] if option.many else str
    shown = typer.Option(
        option.switch or f"--{name.replace('_', '-')}",
        metavar=option.metavar,
        help=option.switch_help or option.help,
        rich_help_panel=option.panel,
        show_default=False,
    )
    annotation = Annotated[kind | None, shown]  # type: ignore[valid-type]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _built(group: Any, values: dict[str, Any]) -> Any:
    if not options_of(group):
        return group(**{field.name: values[field.name] for field in fields(group)})
    return group(
        **{
            name: not option.switch.startswith("--no-") if option.switch else values[name]
            for name, option in options_of(group).items()
            if option.panel and values[name] not in (None, False, [])
        }
    )
