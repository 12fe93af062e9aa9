"""Functions whose compiled code is picked by the type of their first argument."""

from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

from numba.extending import overload

from problems.jit.decorators import INLINED, Function


def by_type(modules: Mapping[type, ModuleType]) -> Callable[[Function], Function]:
    """A decorator for a function that compiled code calls with a named tuple first.

    The call goes to the function of the same name in the module for that tuple's class. Where the
    module has none, it goes to the decorated function itself.
    """

    def decorate(operation: Function) -> Function:
        def choose(first: Any, *arguments: Any) -> Any:
            version = getattr(modules[first.instance_class], operation.__name__, None)
            if version is None:
                return operation
            return lambda first, *arguments: version(first, *arguments)

        overload(operation, jit_options=INLINED, strict=False)(choose)
        return operation

    return decorate
