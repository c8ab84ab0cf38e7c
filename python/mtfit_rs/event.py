"""One earthquake's observations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, get_args

import numpy as np

from . import _checks, limits
from ._types import Floats
from .datatypes import Kind
from .errors import InputError, quoted
from .locations import Locations

__all__ = ["Event", "Observations", "Origin"]

COLUMNS: dict[Kind, tuple[int, int]] = {
    "polarity": (1, 1),
    "polarity_probability": (2, 1),
    "ratio": (2, 2),
    "amplitude": (1, 1),
    "sp_ratio": (1, 1),
}
"""How many numbers a station has in `measured` and in `error`."""

_PROBABILITY = "probability must be from 0 to 1"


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

    def __post_init__(self) -> None:
        if self.kind not in get_args(Kind):
            raise InputError(f"{quoted(self.kind)} is not a kind of observation")
        if self.kind != "sp_ratio" and (
            len(self.phases) != (2 if self.kind == "ratio" else 1)
            or not set(self.phases) <= {"P", "SH", "SV"}
        ):
            raise InputError(f"{self.data_type} cannot have the phases {quoted(self.phases)}")
        object.__setattr__(self, "names", _checks.station_names(self.names))
        measured, error = COLUMNS[self.kind]
        widths = {"azimuth": 1, "takeoff": 1, "measured": measured, "error": error, "mispick": 1}
        for name in ("azimuth_error", "takeoff_error"):
            if getattr(self, name) is not None:
                widths[name] = 1
        for name, width in widths.items():
            shape = (len(self),) if width == 1 else (len(self), width)
            array = _checks.floats(getattr(self, name), f"{self.data_type}: {name}", shape)
            self._require(np.isfinite(array), array, f"{name} must be a finite number")
            object.__setattr__(self, name, array)
        self._check_ranges()

    def _check_ranges(self) -> None:
        _checks.require_angles(self.azimuth, self.takeoff, self.names)
        measured, error, mispick = self.measured, self.error, self.mispick
        for spread in (error, self.azimuth_error, self.takeoff_error):
            if spread is not None:
                self._require(spread >= 0, spread, "an error must be zero or more")
        self._require((mispick >= 0) & (mispick <= 1), mispick, f"a mispick {_PROBABILITY}")
        if self.kind == "polarity":
            self._require(np.abs(measured) == 1, measured, "a polarity must be +1 or -1")
        elif self.kind == "polarity_probability":
            self._require((measured >= 0) & (measured <= 1), measured, f"a {_PROBABILITY}")
            total = measured.sum(axis=1)
            self._require(total > 0, total, "the two probabilities must add up to more than 0")
        else:
            if self.kind == "sp_ratio":
                self._require(measured > 0, measured, "an S/P ratio must be above zero")
            self._require(measured != 0, measured, "an amplitude must differ from zero")
            self._require(error > 0, error, "an amplitude's error must be above zero")

    def _require(self, good: Any, values: Floats, rule: str) -> None:
        _checks.require(good, values, f"{self.data_type}: {rule}", self.names)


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

    def __post_init__(self) -> None:
        object.__setattr__(self, "uid", str(self.uid))
        object.__setattr__(self, "observations", tuple(self.observations))
        limits.check(len(self.uid), limits.NAME_CHARACTERS, "characters in a UID", self.path)
        count = sum(map(len, self.observations))
        limits.check(count, limits.OBSERVATIONS, "observations in one event", self.path)

    def __repr__(self) -> str:
        blocks = "".join(f", {len(block)} {block.data_type}" for block in self.observations)
        places = "" if self.locations is None else f", {len(self.locations)} locations"
        return f"Event({self.uid!r}{blocks}{places})"

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> Event:
        """An event from MTfit's dictionary, whose values are lists, arrays or matrices."""
        from .io.dictionary import event_from_dict

        return event_from_dict(data)

    def to_dict(self) -> dict[str, Any]:
        """MTfit's dictionary for this event, with a row for each station in every array."""
        from .io.dictionary import event_to_dict

        return event_to_dict(self)
