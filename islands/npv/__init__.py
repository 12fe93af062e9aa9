"""Methods for the highest net present value."""

from islands.money import SHARED_METHODS, mix

__all__ = ["METHODS", "mix"]

METHODS = {**SHARED_METHODS, "gaspia": "islands.npv.gaspia:Gaspia"}
