"""Skerry's packages have plain names, which a file in the user's own folder may also have."""

import sys
from importlib.util import find_spec
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
_PACKAGES = ("problems", "islands", "cluster", "tracking")


def ensure_own_packages() -> None:
    """Raise `ImportError` if another module would be imported in place of one of Skerry's."""
    if _run_as_module() and Path.cwd().resolve() != _ROOT and sys.path[0] == str(Path.cwd()):
        # `python -m` put the working folder there, and the command needs none of it.
        del sys.path[0]
    for name in _PACKAGES:
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve() == _ROOT / name / "__init__.py":
            continue
        places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
        raise ImportError(
            f"{next(filter(None, places), 'something')} is in the way: Python imports it as "
            f"{name!r}, in place of Skerry's own package of that name. Rename it, or run your "
            "script from another folder or with `python -P`."
        )


def _run_as_module() -> bool:
    """Whether this is `python -m skerry`, whose first argument is "-m" until it is imported."""
    return sys.argv[:1] == ["-m"] and sys.orig_argv[-len(sys.argv)] in ("skerry", "-mskerry")
