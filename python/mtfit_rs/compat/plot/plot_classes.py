"""MTplot's classes, under the names that scripts and plug-ins import."""

from ._classes import (
    _AmplitudePlot,
    _BasePlot,
    _FaultPlanePlot,
    _HudsonPlot,
    _LunePlot,
    _RadiationPlot,
    _RiedeselJordanPlot,
)
from ._data import MTData
from ._layout import MTplot

__all__ = [
    "MTData",
    "MTplot",
    "_AmplitudePlot",
    "_BasePlot",
    "_FaultPlanePlot",
    "_HudsonPlot",
    "_LunePlot",
    "_RadiationPlot",
    "_RiedeselJordanPlot",
]
