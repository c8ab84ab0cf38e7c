"""The name that `__core__` has in MTfit's last release."""

from .__core__ import read, run
from ._layout import MTplot

__all__ = ["MTplot", "read", "run"]
