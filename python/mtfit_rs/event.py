"""One earthquake's observations."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from ._types import Floats
from .locations import Locations

Kind = Literal["polarity", "polarity_probability", "ratio", "amplitude", "sp_ratio"]


@dataclass(frozen=True, eq=False)
class Observations:
    """One data type of one event. Every array has a row for each station.

    ====================  ================================  ==================================
    kind                  measured                          error
    ====================  ================================  ==================================
    polarity              (n,) +1 up, −1 down               (n,) σ of the unit-tensor amplitude
    polarity_probability  (n, 2) up, down                   (n,) not used
    ratio                 (n, 2) numerator, denominator     (n, 2) absolute
    amplitude             (n,) for relative inversion       (n,) absolute
    sp_ratio              (n,) total S over P, path-free    (n,) σ of log10
    ====================  ================================  ==================================

    `mispick` is the probability that a polarity is reversed, or that an S/P ratio is an outlier.
    `azimuth_error` and `takeoff_error` are one σ in degrees, independent between stations.
    """

    data_type: str
    kind: Kind
    phases: tuple[str, ...]
    names: tuple[str, ...]
    azimuth: Floats
    takeoff: Floats
    measured: Floats
    error: Floats
    mispick: Floats
    azimuth_error: Floats | None = None
    takeoff_error: Floats | None = None

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True)
class Origin:
    """Where and when an event happened, as far as its file says."""

    time: datetime | None = None
    latitude: float | None = None
    longitude: float | None = None
    depth_km: float | None = None
    magnitude: float | None = None
    horizontal_error_km: float | None = None
    vertical_error_km: float | None = None


@dataclass(frozen=True, eq=False)
class Event:
    """An earthquake's observations, one block for each data type.

    `locations` are the event's own location samples, used when an inversion is given none.
    `extras` holds what a reader keeps for writers and plug-ins.
    """

    uid: str
    observations: tuple[Observations, ...]
    origin: Origin | None = None
    locations: Locations | None = None
    path: Path | None = None
    extras: dict[str, Any] = field(default_factory=dict, repr=False)
