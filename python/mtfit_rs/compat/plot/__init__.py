"""MTfit's plotting interface."""

from . import __core__ as __core__
from . import core as core
from . import plot_classes as plot_classes
from .__core__ import __run__, read, run
from ._data import MTData
from ._layout import MTplot

__all__ = ["MTData", "MTplot", "__run__", "read", "run"]
