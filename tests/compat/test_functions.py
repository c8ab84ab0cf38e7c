"""Files, coefficients and probabilities, with the shapes that MTfit 1.0.5 gives them."""

import pickle
import shutil
import struct
from pathlib import Path

import mtfit_rs as mt
import numpy as np
import pytest
from mtfit_rs.compat import Inversion, inversion, probability
from mtfit_rs.compat.extensions import scatangle
from mtfit_rs.compat.probability import LnPDF
from mtfit_rs.compat.utilities import file_io
from numpy.testing import assert_allclose, assert_array_equal
from paths import EVENTS, MTFIT_FILES, shared
from scipy import integrate, stats

LOCATIONS = EVENTS / "krafla21-made.scatangle"


@pytest.fixture
def tensors():
    columns = np.random.default_rng(1).standard_normal((6, 20))
    return columns / np.linalg.norm(columns, axis=0)


def test_parse_csv_gives_matrices_that_pickle_without_this_package():
    shutil.copy(EVENTS / "ratios15.csv", ".")
    [data] = file_io.parse_csv("ratios15.csv")
    block = data["P/SHAmplitudeRatio"]
    assert (data["UID"], block["Stations"]["Name"][0]) == ("ratios15", "S0006")
    assert (type(block["Measured"]), block["Measured"].shape) == (np.matrix, (15, 2))
    assert block["Stations"]["Azimuth"].shape == (15, 1)
    assert b"mtfit_rs" not in pickle.dumps(data)
    file_io.csv2inv("ratios15.csv")
    [again] = pickle.loads(Path("ratios15.inv").read_bytes())
    assert_array_equal(again["P/SHAmplitudeRatio"]["Error"], block["Error"])


def test_a_hyp_files_lines_survive_the_dictionary():
    path = shared("data", "catalogues", "nlloc", "icequake_20090121_v6.hyp")
    [data] = file_io.parse_hyp(path)
    assert (data["UID"], data["hyp_file"][0][0]) == ("20090121042091852", "NLLOC")
    Inversion(
        data, dc=True, max_samples=20_000, output_format="hyp", results_format="hyp"
    ).forward()
    written = Path("20090121042091852DC.hyp").read_text().splitlines()
    [origin] = (line.split() for line in path.read_text().splitlines() if "GEOGRAPHIC" in line)
    assert origin in [line.split() for line in written]
    assert (
        file_io.read_hyp_output("20090121042091852DC.hyp")[0][0]["total_number_samples"] == 20_000
    )


def test_read_binary_output_gives_what_mtfit_does():
    [output] = inversion.read_binary_output(MTFIT_FILES / "iterateDC.mt")
    shapes = {"moment_tensor_space": (6, 257), "probability": (1, 257), "ln_pdf": (1, 257)}
    assert {name: output[name].shape for name in [*shapes, "S1"]} == shapes | {"S1": (257,)}
    assert output["total_number_samples"] == 2000
    assert output["ln_bayesian_evidence"] == -4.547255734407354
    assert output["dkl"] == 2.850341848855717


def test_read_sf_output_gives_what_mtfit_does():
    Path("a.sf").write_bytes(struct.pack("<3Q8d", 10, 2, 2, 0.6, -1, 2, 0.1, 0.4, -2, 3, 0.2))
    [output] = file_io.read_sf_output("a.sf")
    assert output.pop("total_number_samples") == 10
    assert {name: values.tolist() for name, values in output.items()} == {
        "scale_factors": [[2, 3]],
        "sigma": [[0.1, 0.2]],
        "probability": [[0.6, 0.4]],
        "ln_pdf": [[-1, -2]],
    }


def test_location_samples():
    shutil.copy(LOCATIONS, "a.scatangle")
    samples, weights = scatangle.parse_scatangle("a.scatangle", 4)
    assert (len(samples), len(weights), samples[0]["TakeOffAngle"].shape) == (4, 4, (21, 1))
    assert scatangle.bin_scatangle_files(["a.scatangle"], 0, 30.0) == ["a_bin_30.0.scatangle"]
    binned = file_io.read_scatangle_output("a_bin_30.0.scatangle")
    assert sum(binned["probability"]) == mt.read_locations(LOCATIONS).weights.sum()
    assert binned["distribution"][0]["names"] == samples[0]["Name"]


def test_station_angles_are_mtfits():
    stations = file_io.parse_csv(EVENTS / "ratios15.csv")[0]["P/SHAmplitudeRatio"]["Stations"]
    p, sh = inversion.station_angles(stations, "P/SH")
    assert_allclose(p[0].A1, [0.62962, 0.22021, 0.15017, 0.52659, 0.43485, 0.25717], atol=1e-5)
    assert_allclose(sh[0].A1, [-0.40392, 0.40392, 0, 0.31403, -0.13948, 0.23586], atol=1e-5)


@pytest.mark.parametrize("name", ["sharp30", "mispick60", "probability25"])
def test_the_densities_add_up_to_the_likelihood(name, tensors):
    [data] = file_io.parse_csv(EVENTS / f"{name}.csv")
    total = LnPDF(np.zeros(20))
    a, sigma, mispick = inversion.polarity_matrix(data)
    if a is not False:
        total += probability.polarity_ln_pdf(a, tensors, sigma, mispick)
    a, chances, mispick = inversion.polarity_probability_matrix(data)
    if a is not False:
        total += probability.polarity_probability_ln_pdf(a, tensors, *chances, mispick)
    a_x, a_y, ratio, *errors = inversion.amplitude_ratio_matrix(data)
    if ratio is not False:
        total += probability.amplitude_ratio_ln_pdf(ratio, tensors, a_x, a_y, *errors)
    assert_allclose(np.ravel(total), mt.ln_likelihood(data, tensors.T), rtol=1e-8)


def test_coefficients_have_the_locations_in_the_middle(tensors):
    [data] = file_io.parse_csv(EVENTS / "krafla21.csv")
    samples, weights = scatangle.parse_scatangle(LOCATIONS)
    a, sigma, _ = inversion.polarity_matrix(data, samples)
    by_location = probability.polarity_ln_pdf(a, tensors, sigma)
    by_location += np.log(np.c_[weights] / sum(weights))
    expected = mt.ln_likelihood(data, tensors.T, mt.read_locations(LOCATIONS))
    assert_allclose(probability.ln_marginalise(by_location), expected, rtol=1e-8, atol=1e-10)


def test_the_density_of_a_correlated_ratio():
    pair = stats.multivariate_normal([2, 3], [[0.25, 0.105], [0.105, 0.49]])
    expected = integrate.quad(lambda y: abs(y) * pair.pdf([0.8 * y, y]), -5, 10)[0]
    assert probability.ratio_pdf(0.8, 2, 3, 0.5, 0.7, 0.3) == pytest.approx(expected)


def test_ln_pdf_and_divergences_give_mtfits_values():
    ln_pdf = LnPDF(np.array([[0, -1, -np.inf], [-2, -3, -np.inf]]))
    assert (len(ln_pdf), ln_pdf.shape, ln_pdf[0, 1], ln_pdf.argmax()) == (3, (2, 3), -1, 0)
    assert_allclose(np.ravel(ln_pdf.output()), [-0.31326169, -1.31326169, -np.inf])
    assert_allclose(ln_pdf.normalise()[1, 0], -2.44018970)
    assert_allclose((ln_pdf * ln_pdf - 1)[1, :2], [[3, 8]])
    assert_array_equal(ln_pdf.nonzero(), [0, 1])
    assert_array_equal(ln_pdf > -1, [[True, False, False], [False, False, False]])
    assert float(pickle.loads(pickle.dumps(LnPDF(pdf=[np.e])))) == 1
    assert probability.dkl([0, -1], [-1, -1]) == pytest.approx(0.11094407)
    assert probability.dkl_estimate([0, -1], 5, 10) == pytest.approx(1.72038198)
    assert_allclose(probability.model_probabilities(-2001, -2002), [0.73105858, 0.26894142])
