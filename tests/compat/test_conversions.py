import json

import numpy as np
import pytest
from mtfit_rs import compat
from mtfit_rs.compat.convert import moment_tensor_conversion as c
from numpy.testing import assert_allclose
from paths import REFERENCES

REFERENCE = {
    name: np.array(values)
    for name, values in json.loads((REFERENCES / "conversions.json").read_text()).items()
}
MT6, STIFFNESS = REFERENCE["tensors"].T, REFERENCE["stiffness"].tolist()
TAPE = [REFERENCE[name] for name in "gdkhs"]


@pytest.mark.filterwarnings("ignore:the matrix subclass")
def test_every_route_to_and_from_tapes_parameters():
    assert_allclose(c.MT6_Tape(MT6), TAPE, atol=1e-9)
    assert_allclose(compat.MTconvert.Tape_MT6(*TAPE), MT6, atol=1e-9)
    for T, N, P, E in (c.MT6_TNPE(MT6), c.Tape_TNPE(*TAPE)):
        assert T.shape == N.shape == P.shape == E.shape == (3, 40)
        assert_allclose(c.E_GD(E), TAPE[:2], atol=1e-9)
        # With `*` as the matrix product, which scripts rely on.
        rebuilt = sum(E[i, 0] * axis[:, 0] * axis[:, 0].T for i, axis in enumerate((T, N, P)))
        assert_allclose(rebuilt, c.MT6_MT33(MT6[:, :1]), atol=1e-9)
    matrix = c.Tape_MT33(*(values[0] for values in TAPE))
    assert_allclose(c.MT33_MT6(5 * matrix), MT6[:, :1], atol=1e-9)
    assert_allclose(c.MT33_GD(matrix), [TAPE[0][:1], TAPE[1][:1]], atol=1e-9)


def test_hudsons_parameters():
    E, uv = c.GD_E(*TAPE[:2]), [REFERENCE["u"], REFERENCE["v"]]
    assert_allclose(c.E_tk(E), REFERENCE["tau_k"].T, atol=1e-9)
    assert_allclose(c.E_uv(E), uv, atol=1e-9)
    assert_allclose(c.tk_uv(*c.E_tk(E)), uv, atol=1e-9)
    assert c.E_uv([2, -1, -1]) == pytest.approx((-1, 0))


def test_planes_and_their_vectors():
    first, second = (np.radians([REFERENCE[angle + i] for angle in "SDR"]) for i in "12")
    assert_allclose(c.SDR_SDR(*first), second, atol=1e-7)
    assert_allclose(c.FP_SDR(*c.SDR_FP(*first)), first, atol=1e-9)
    assert_allclose(c.TNP_SDR(*c.SDR_TNP(*first)), first, atol=1e-9)
    assert_allclose(c.SDR_SDSD(*first), [*first[:2], *second[:2]], atol=1e-7)
    assert_allclose(c.FP_SDSD(*c.SDSD_FP(*first[:2], *second[:2])), [*first[:2], *second[:2]])
    plane = np.ravel(c.MT33_SDR(c.MT6_MT33(MT6[:, 0])))
    assert np.allclose(plane, first[:, 0]) or np.allclose(plane, second[:, 0])


def test_potency_and_biaxes():
    assert_allclose(c.MT6c_D6(MT6, STIFFNESS), REFERENCE["potency"].T, atol=1e-9)
    phi, explosion, area = c.MT6_biaxes(MT6[:, 0], STIFFNESS)
    assert_allclose(np.sort(np.abs(phi.T), axis=0), np.sort(np.abs(REFERENCE["biaxes"][0]), axis=0))
    assert_allclose(
        [explosion, area], [REFERENCE["explosion"][0], REFERENCE["area_displacement"][0]]
    )


@pytest.mark.parametrize(
    ("call", "printed_by_mtfit"),
    [
        (lambda: c.basic_cdc_GD(0.3), [-0.504, 1.041]),
        (lambda: c.basic_cdc_GD(2.5, 0.3), [0.4332, -1.0926]),
        (lambda: c.GD_basic_cdc(-0.3, 0.3), [1.0054, -0.1048]),
        (lambda: c.GD_basic_cdc(0.0, 0.0), [1.5708, 0.5]),
        (lambda: c.toa_vec(30, 20), [[0.2962], [0.171], [0.9397]]),
        (lambda: c.toa_vec(0.3, 0.3, radians=True), [[0.2823], [0.0873], [0.9553]]),
        (lambda: c.normal_SD([0.9799, -0.1218, -0.1582]), [[4.5887], [1.4119]]),
        (lambda: c.c_norm(STIFFNESS), 6.7129),
        (lambda: c.c21_cvoigt(STIFFNESS)[3, 2:], [0.0424, 1.8, 0, 0.02]),
        (lambda: c.isotropic_c(2, 3)[:4], [8, 2, 2, 0]),
        (lambda: c.isotropic_c(c=STIFFNESS)[:2], [2.9867, 0.9733]),
        (lambda: [c.is_isotropic_c(STIFFNESS), c.is_isotropic_c(c.isotropic_c())], [0, 1]),
        (lambda: c.MT6_biaxes(MT6[:, 0])[1:], [-0.8462, 0.6419]),
    ],
)
def test_values_that_mtfit_printed(call, printed_by_mtfit):
    assert_allclose(call(), printed_by_mtfit, atol=1e-4)
