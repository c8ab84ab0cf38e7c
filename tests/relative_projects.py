"""Simulated clusters with known tensors, as arrays and as relMT projects."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from mtfit_rs import convert, relative


@dataclass
class Cluster:
    ids: np.ndarray
    tensors: np.ndarray
    sources: np.ndarray
    sites: np.ndarray
    azimuth: np.ndarray
    """By station and event, as `plunge` and `distance` are."""
    plunge: np.ndarray
    distance: np.ndarray
    waves: dict
    """For P and S, each event's displacement at each station."""
    links: dict
    """For P and S, rows of a station and the events that it compares."""
    ratios: dict

    @property
    def references(self):
        """The largest event."""
        largest = np.argmax(np.linalg.norm(self.tensors, axis=1))
        return {int(self.ids[largest]): self.tensors[largest]}

    def amplitudes(self, wave):
        stations, events = self.links[wave][:, :1], self.links[wave][:, 1:]
        azimuth, plunge, distance = (
            grid[stations, events] for grid in (self.azimuth, self.plunge, self.distance)
        )
        return relative.Amplitudes(
            self.ids[events], self.ratios[wave], azimuth, 90 - plunge, distance
        )

    def errors(self, ids, tensors):
        truth = self.tensors[np.searchsorted(self.ids, ids)]
        return np.linalg.norm(tensors - truth, axis=-1) / np.linalg.norm(truth, axis=-1)

    def write(self, folder, **settings):
        """Write a project, and return the path of its configuration."""
        folder = Path(folder)
        ((reference, tensor),) = self.references.items()
        harvard = settings.get("harvard_convention")
        components = (convert.to_up_south_east if harvard else convert.to_north_east_down)(tensor)
        config = {
            "event_file": "data/events.txt",
            "station_file": "data/stations.txt",
            "phase_file": "data/phases.txt",
            "reference_mt_file": "data/reference_mts.txt",
            "reference_mts": [reference],
            "reference_weight": 1000,
        }
        tables = {
            "config.yaml": [(f"{key}:", value) for key, value in (config | settings).items()],
            "data/events.txt": [
                (event, *place, 60.0 * event, 2.0, f"e{event}")
                for event, place in zip(self.ids, self.sources, strict=True)
            ],
            "data/stations.txt": [(f"S{index}", *place) for index, place in enumerate(self.sites)],
            "data/phases.txt": [
                (self.ids[event], f"S{station}", wave, 0, azimuth, self.plunge[station, event])
                for (station, event), azimuth in np.ndenumerate(self.azimuth)
                for wave in "PS"
            ],
            "data/reference_mts.txt": [(reference, *components)],
        }
        for wave, rest in (("P", "0.3 0.9 0.9 0.1 2 12"), ("S", "0.3 0.9 0.6 0.3 0.1 2 12")):
            tables[f"amplitude/{wave}-amplitudes.txt"] = [
                (f"S{link[0]}", wave, *self.ids[link[1:]], *ratios, rest)
                for link, ratios in zip(self.links[wave], self.ratios[wave], strict=True)
            ]
        for name, rows in tables.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
        return folder / "config.yaml"


def simulate(
    events, *, stations=10, noise=0.0, magnitudes=(1, 3), deviatoric=False, reach=None, first=None
):
    """Each event leads two pairs and two triplets at each station, along straight rays.

    Its partners are any others, or with `reach` those that many places away at most. `first` is the
    first event's mechanism.
    """
    random = np.random.default_rng(0)
    angles = random.uniform([0, 0, -180], [360, 90, 180], (events, 3))
    tensors = convert.from_plane(*angles.T) + random.normal(0, 0.1, (events, 6))
    if first is not None:
        tensors[0] = first
    if deviatoric:
        tensors[:, :3] -= tensors[:, :3].mean(axis=1, keepdims=True)
    tensors *= convert.magnitude_to_moment(random.uniform(*magnitudes, events))[:, None]
    sources = random.normal([0, 0, 7000], 200, (events, 3))
    # A spiral gives a range of both azimuths and take-off angles.
    spiral = np.geomspace(2500, 45_000, stations) * np.exp(2.4j * np.arange(stations) + 0.3j)
    sites = np.c_[spiral.real, spiral.imag, np.zeros(stations)]

    offsets = sites[:, None] - sources
    distance = np.linalg.norm(offsets, axis=-1)
    ray = offsets / distance[..., None]
    traction = (convert.to_matrix(tensors) @ ray[..., None])[..., 0] / distance[..., None]
    along = (traction * ray).sum(axis=-1, keepdims=True)
    waves = {"P": along * ray, "S": traction - along * ray}

    links = {
        wave: _links(random, stations, events, size, reach) for wave, size in (("P", 2), ("S", 3))
    }
    p, s = ((link[:, :1], link[:, 1:]) for link in links.values())
    ratios = {
        "P": along[p][:, 0] / along[p][:, 1],
        "S": _s_ratios(waves["S"][s], ray[s], deviatoric),
    }
    for values in ratios.values():
        values *= 1 + noise * random.normal(size=values.shape)
    azimuth = np.degrees(np.arctan2(ray[..., 1], ray[..., 0])) % 360
    plunge = np.degrees(np.arcsin(ray[..., 2]))
    ids = 100 + 3 * np.arange(events)
    return Cluster(ids, tensors, sources, sites, azimuth, plunge, distance, waves, links, ratios)


def _links(random, stations, events, size, reach):
    station, lead = np.divmod(np.arange(2 * stations * events) // 2, events)
    most = reach or events - 1
    first = random.integers(0, most, len(lead))
    steps = 1 + np.c_[first, (first + random.integers(1, most, len(lead))) % most][:, : size - 1]
    if reach:
        steps[lead + reach >= events] *= -1
    return np.c_[station, lead, (lead[:, None] + steps) % events]


def _s_ratios(vectors, rays, deviatoric):
    """Three events' rays differ, so the ratios can hold on only two of three components."""
    basis = convert.to_matrix(convert.from_north_east_down(np.eye(6)))
    if deviatoric:
        basis = np.r_[basis[:2] - basis[2], basis[3:]]
    traction = np.einsum("bij,nej->nebi", basis, rays)
    across = traction - np.einsum("nebi,nei,nej->nebj", traction, rays, rays)
    strongest = np.argsort(np.square(across).sum(axis=(1, 2)), axis=1)[:, None, 1:]
    seen = np.take_along_axis(vectors, strongest, axis=2).transpose(0, 2, 1)
    return np.linalg.solve(seen[..., 1:], seen[..., :1])[..., 0]
