"""A data type, a prior and a source model."""

import numpy as np
from mtfit_rs.compat.inversion import station_angles
from mtfit_rs.compat.probability import LnPDF
from mtfit_rs.convert import from_plane
from scipy.special import i0e


def prepare_polarisation(event):
    """`SPolarisation` is the S wave's angle of motion, in degrees from SV towards SH."""
    if "SPolarisation" not in event:
        return {}
    block = event["SPolarisation"]
    return {
        # Stations, location samples, components. mtfit-rs fills the middle axis.
        "a1_sv": np.asarray(station_angles(block["Stations"], "SV"))[:, None, :],
        "a2_sh": np.asarray(station_angles(block["Stations"], "SH"))[:, None, :],
        "angle": np.radians(np.ravel(block["Measured"]))[:, None, None],
        "error": np.radians(np.ravel(block["Error"]))[:, None, None],
    }


def polarisation_ln_pdf(mt, a1_sv, a2_sh, angle, error):
    """A von Mises density in twice the angle, since the sense of the motion is not known."""
    misfit = np.arctan2(a2_sh @ mt, a1_sv @ mt) - angle
    concentration = 1 / (2 * error) ** 2
    ln_density = concentration * (np.cos(2 * misfit) - 1) - np.log(np.pi * i0e(concentration))
    return LnPDF(ln_density.sum(axis=0))


def no_implosion(gamma, delta):
    """Half of all tensors gain volume, so a weight of 2 keeps the prior normalised."""
    return np.where(delta >= 0, 2.0, 0.0)


def strike_slip(algorithm, count):
    """Vertical faults of any strike. The run's seed sets NumPy's global generator."""
    return from_plane(np.random.uniform(0, 360, count), 90, 0).T  # noqa: NPY002
