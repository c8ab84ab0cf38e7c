"""Sources drawn from the priors and data simulated from them, with none of the package's maths."""

import numpy as np
from mtfit_rs.event import Event, Observations
from scipy.spatial.transform import Rotation

ROWS, COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
SCALE = np.sqrt([1, 1, 1, 2, 2, 2])


def six(matrices):
    vectors = matrices[..., ROWS, COLUMNS] * SCALE
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def matrix(tensors):
    matrices = np.zeros((*np.shape(tensors)[:-1], 3, 3))
    matrices[..., ROWS, COLUMNS] = matrices[..., COLUMNS, ROWS] = tensors / SCALE
    return matrices


def draw_prior(model, count, rng, poisson=0.25):
    if model in ("mt", "deviatoric"):
        noise = rng.standard_normal((count, 3, 3))
        matrices = noise + noise.transpose(0, 2, 1)
        if model == "deviatoric":
            matrices -= np.trace(matrices, axis1=1, axis2=2)[:, None, None] * np.eye(3) / 3
        return six(matrices)
    normal, across, _ = Rotation.random(count, rng).as_matrix().transpose(1, 0, 2)
    if model == "clvd":
        dipoles = 3 * normal[:, :, None] * normal[:, None, :] - np.eye(3)
        return six(dipoles) * rng.choice([-1, 1], (count, 1))
    angle = rng.uniform(0, np.pi, (count, 1)) if model == "crack" else np.pi / 2
    slip = np.cos(angle) * normal + np.sin(angle) * across
    potency = normal[:, :, None] * slip[:, None, :]
    opening = np.trace(potency, axis1=1, axis2=2)[:, None, None] * np.eye(3)
    return six(2 * poisson / (1 - 2 * poisson) * opening + potency + potency.transpose(0, 2, 1))


def radiation(phase, azimuth, takeoff, tensors):
    """Shape (..., stations)."""
    a, t = np.radians(azimuth), np.radians(takeoff)
    ray = np.array([np.sin(t) * np.cos(a), np.sin(t) * np.sin(a), np.cos(t)])
    motion = {
        "P": ray,
        "SV": np.array([np.cos(t) * np.cos(a), np.cos(t) * np.sin(a), -np.sin(t)]),
        "SH": np.array([-np.sin(a), np.cos(a), 0 * a]),
    }[phase]
    return np.einsum("is,...ij,js->...s", motion, matrix(tensors), ray)


class Network:
    """Stations scattered over most of the focal sphere."""

    def __init__(self, count, rng):
        self.rng, self.names = rng, tuple(f"S{number}" for number in range(count))
        self.azimuth = rng.uniform(0, 360, count)
        self.takeoff = np.degrees(np.arccos(rng.uniform(-0.95, 0.5, count)))

    def block(self, data_type, kind, phases, measured, error, mispick=0.0, **more):
        rays = self.names, self.azimuth, self.takeoff
        mispick = np.full(len(self.names), mispick)
        return Observations(data_type, kind, phases, *rays, measured, error, mispick, **more)

    def amplitude(self, phase, tensor):
        return radiation(phase, self.azimuth, self.takeoff, tensor)

    def noise(self):
        return self.rng.standard_normal(len(self.names))

    def polarities(self, tensor, error=0.05, mispick=0.0, **more):
        signs = np.sign(self.amplitude("P", tensor) + error * self.noise())
        signs[self.rng.random(len(signs)) < mispick] *= -1
        errors = np.full(len(signs), error)
        return self.block("PPolarity", "polarity", ("P",), signs, errors, mispick, **more)

    def ratios(self, tensor, error, under="SH"):
        pair = [self.amplitude(p, tensor) * (1 + error * self.noise()) for p in ("P", under)]
        sizes = np.abs(np.transpose(pair))
        return self.block(f"P/{under}AmplitudeRatio", "ratio", ("P", under), sizes, error * sizes)

    def sp_ratios(self, tensor, error, outlier=0.0, **more):
        s = np.hypot(self.amplitude("SH", tensor), self.amplitude("SV", tensor))
        ratios = s / np.abs(self.amplitude("P", tensor)) * 10 ** (error * self.noise())
        errors = np.full(len(ratios), error)
        kind = "S/PAmplitudeRatio", "sp_ratio", ("S", "P")
        return self.block(*kind, ratios, errors, outlier, **more)

    def amplitudes(self, tensor, gains, error, phase="P"):
        sizes = np.abs(self.amplitude(phase, tensor)) * gains * np.exp(error * self.noise())
        return self.block(f"{phase}Amplitude", "amplitude", (phase,), sizes, error * sizes)


def cluster(model, events, stations, rng, error=0.15):
    """Co-located events, their tensors, and their moments over the first one's."""
    network, tensors = Network(stations, rng), draw_prior(model, events, rng)
    moments, paths = np.exp(rng.uniform(-2, 2, events)), np.exp(network.noise())
    simulated = [
        Event(f"e{i}", [network.polarities(m), network.amplitudes(m, moment * paths, error)])
        for i, (m, moment) in enumerate(zip(tensors, moments, strict=True))
    ]
    return simulated, tensors, moments / moments[0]
