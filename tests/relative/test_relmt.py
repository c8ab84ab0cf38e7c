"""`mtfit-rs solve` against what relMT 0.6.0-beta wrote."""

import shutil

import numpy as np
import paths
import pytest
from mtfit_rs import convert
from mtfit_rs.cli import main

TOLERANCES = {"synthetic-30": 5e-5, "muji-mini": 2e-3}
VARIANTS = ["base", "boot", "deviatoric", "ones", "weighted"]
CASES = [(project, name) for project in TOLERANCES for name in VARIANTS]
CASES += [("muji-mini", "tworefs"), ("muji-mini", "predict")]
FIRST_CORRECTED_STATISTIC = 20


def copied(project, folder):
    shipped = paths.DATA / "relative" / project
    source = shipped if shipped.exists() else paths.shared("data", "relative", project)
    shutil.copytree(source, folder / project, copy_function=shutil.copyfile)
    for path in (folder / project, *(folder / project).glob("*/")):
        path.chmod(0o755)
    return folder / project


def solve(folder, name, *flags):
    config = folder / ("config.yaml" if name == "base" else f"config-{name}.yaml")
    predict = ["--predict", "-a", "1"] if name == "predict" else []
    assert main(["solve", "-c", str(config), *predict, *flags]) == 0


def moments(table):
    return convert.scalar_moment(convert.from_north_east_down(table[:, 1:7]))


@pytest.mark.parametrize(("project", "name"), CASES)
def test_every_file_matches(project, name, tmp_path):
    folder = copied(project, tmp_path)
    solve(folder, name, "--as-relmt")
    for expected in (folder / "expected" / name).iterdir():
        found = (
            folder / ("amplitude" if "-amplitudes" in expected.name else "result") / expected.name
        )
        theirs, ours = (path.read_text().splitlines() for path in (expected, found))
        assert ours[0] == theirs[0]
        assert [len(line) for line in ours] == [len(line) for line in theirs]
        theirs, ours = np.genfromtxt(expected), np.genfromtxt(found)
        assert np.array_equal(np.isnan(ours), np.isnan(theirs))
        if expected.name.startswith("relative_mt"):
            assert np.array_equal(ours[:, 0], theirs[:, 0])
            assert (moments(ours - theirs) / moments(theirs)).max() < TOLERANCES[project]
            twin = found.with_name(found.name.replace("relative_mt", "relative_mts"))
            assert twin.read_bytes() == found.read_bytes()
            continue
        if expected.name.startswith("mt_summary"):
            theirs, ours = (table[:, :FIRST_CORRECTED_STATISTIC] for table in (theirs, ours))
        assert not (abs(ours - theirs) > 0.01 * abs(theirs).max(axis=0)).any(), expected.name


def test_statistics_differ_from_relmts_by_its_divisors(tmp_path):
    folder = copied("synthetic-30", tmp_path)
    solve(folder, "boot")
    theirs = np.genfromtxt(folder / "expected/boot/mt_summary-boot.txt")
    ours = np.genfromtxt(folder / "result/mt_summary-boot.txt")
    np.testing.assert_allclose(ours[:, 23:], np.sqrt(6) * theirs[:, 23:], rtol=1e-3, atol=0.02)
    p, s = (np.genfromtxt(folder / f"amplitude/{wave}-amplitudes.txt") for wave in "PS")
    rows = np.array([(p[:, 2:4] == e).sum() + 2 * (s[:, 2:5] == e).sum() for e in ours[:, 0]])
    np.testing.assert_allclose(ours[:, 20], np.sqrt(rows) * theirs[:, 20], rtol=1e-3)


def test_predictions_keep_each_triplets_order(tmp_path):
    folder = copied("muji-mini", tmp_path)
    # The project's own labels for these waveforms, which relMT cannot find.
    for path in folder.glob("align1/CHE6_P-*"):
        path.rename(path.with_name(path.name.replace("_P-", "_Pn-")))
    solve(folder, "predict")
    name = "S-amplitudes-amp-adm-predict-synthetic.txt"
    theirs, ours = (
        np.genfromtxt(folder / place / name) for place in ("expected/predict", "amplitude")
    )
    reordered = (abs(theirs[:, 5:7] / ours[:, 5:7] - 1) > 0.02).any(axis=1)
    assert reordered.sum() == 38
    assert np.median(theirs[reordered, 7]) > 20
    assert np.median(ours[reordered, 7]) == pytest.approx(0.78, abs=0.01)
