"""Range checks for the `Parameters` of a method."""

import math


def require(parameters: object, least: float, most: float = math.inf, *, of: str) -> None:
    """Raise `ValueError` unless each field named in `of` is None or from `least` to `most`."""
    for name in of.split():
        value = getattr(parameters, name)
        if value is not None and not least <= value <= most:
            limit = f"at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"
            raise ValueError(f"{name} must be {limit}, not {value}")
