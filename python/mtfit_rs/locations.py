"""Ray angles under an uncertain location and velocity model."""

from __future__ import annotations

from dataclasses import dataclass

from ._types import Floats


@dataclass(frozen=True, eq=False)
class Locations:
    """Weighted samples of every station's ray angles.

    `azimuth` and `takeoff` are degrees, with a row for each sample and a column for each name.
    The weights need not sum to 1.
    """

    names: tuple[str, ...]
    azimuth: Floats
    takeoff: Floats
    weights: Floats

    def __len__(self) -> int:
        return len(self.weights)
