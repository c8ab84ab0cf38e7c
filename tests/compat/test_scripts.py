"""`Inversion`'s keywords, and scripts that are run unchanged."""

import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import mtfit_rs as mt
import pytest
from mtfit_rs.compat import Inversion, parse_csv
from paths import EVENTS, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::mtfit_rs.ConvergenceWarning")

MANUAL_DEFAULTS = {
    "number_stations": 0,
    "number_location_samples": 0,
    "path": "",
    "fid": False,
    "inversion_options": False,
    "diagnostic_output": False,
    "marginalise_relative": False,
    "mpi": False,
    "multiple_events": False,
    "relative_amplitude": False,
    "minimum_number_intersections": 2,
    "relative_loop": False,
    "output_format": "matlab",
    "quality_check": False,
    "recover": False,
    "file_sample": False,
    "results_format": "full_pdf",
    "normalise": True,
    "convert": False,
    "discard": False,
    "c_generate": False,
    "generate_cutoff": 1000,
    "bin_angle_coefficient_samples": 0,
    "no_station_distribution": True,
    "max_samples": 1e5,
    "verbosity": 0,
    "debug": False,
}


@pytest.fixture
def data():
    return parse_csv(EVENTS / "synthetic16.csv")[0]


def script(source, *arguments, launcher=()):
    Path("scripts").mkdir(exist_ok=True)
    Path("scripts/old.py").write_text(source)
    words = [*launcher, sys.executable, "-m", "mtfit_rs.compat", "scripts/old.py", *arguments]
    return subprocess.run(words, capture_output=True, text=True, timeout=120, check=False)


def test_every_keyword_of_the_manual_is_known(data):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Inversion(data, **MANUAL_DEFAULTS, seed=1).forward()
    assert (
        mt.load("synthetic16MT.mat").ln_evidence
        == mt.invert(data, max_samples=100_000, seed=1).ln_evidence
    )


def test_keywords_reach_the_chains(data):
    Inversion(
        data,
        algorithm="TransDMcMC",
        chain_length=800,
        burn_length=300,
        acceptance_rate_window=50,
        min_acceptance_rate=0.1,
        max_acceptance_rate=0.3,
        dimension_jump_prob=0.4,
        dc_prior=0.7,
        min_number_initialisation_samples=2000,
    ).forward()
    expected = {"chain_length": 800, "learning_length": 300, "acceptance_window": 50}
    expected |= {"acceptance": [0.1, 0.3], "jump_probability": 0.4, "dc_prior": 0.7}
    assert (
        mt.load("synthetic16MT.mat").settings.items()
        >= (expected | {"initial_samples": 2000}).items()
    )


def test_keywords_reach_the_files(data):
    options = {"path": Path("out"), "fid": "run", "output_format": "pickle", "max_samples": 1000}
    Inversion([data, data], **options).forward()
    assert sorted(path.name for path in Path("out").glob("*.out")) == ["run0MT.out", "run1MT.out"]
    before = Path("out/run0MT.out").read_bytes()
    Inversion([data, data], recover=True, **options).forward()
    assert Path("out/run0MT.out").read_bytes() == before
    Inversion(data, quality_check=0.01).forward()
    assert not list(Path().glob("*.mat"))


def test_defaults_files_are_for_the_command_alone(data):
    Path(".MTfitdefaults").write_text("dc:True\n")
    Inversion(data, max_samples=1000).forward()
    assert Path("synthetic16MT.mat").is_file()


def test_location_files_go_by_position_unless_they_are_named_after_events():
    events = [parse_csv(EVENTS / "krafla21.csv")[0] | {"UID": uid} for uid in "ab"]
    samples = (EVENTS / "krafla21-made.scatangle").read_text().split("\n\n")
    for name, count in (("b", 2), ("a", 3), ("x", 4)):
        Path(f"{name}.scatangle").write_text("\n\n".join(samples[:count]))
    for names, expected in (("ba", [3, 2]), ("xb", [4, 2])):
        paths = [f"{name}.scatangle" for name in names]
        Inversion(events, location_pdf_file_path=paths, max_samples=1000).forward()
        assert [len(mt.load(f"{uid}MT.mat").event.locations) for uid in "ab"] == expected


def test_mistakes(data):
    with pytest.warns(mt.InputWarning, match="ignored: max_sample$"):
        Inversion(data, max_sample=10)
    with pytest.raises(mt.InputError, match=r"^max_samples: must be a whole number"):
        Inversion(data, max_samples=-1)
    with pytest.raises(mt.InputError, match=r"^algorithm: invalid choice"):
        Inversion(data, algorithm="grid")
    with pytest.raises(mt.InputError, match="nothing to invert"):
        Inversion([]).forward()
    with pytest.raises(mt.InputError, match=r"event 'bad'.*lacks 'Stations'"):
        Inversion([{"UID": "bad", "PPolarity": {}}, data], max_samples=1000).forward()
    assert Path("synthetic16MT.mat").is_file()


def test_a_script_runs_unchanged():
    shutil.copy(EVENTS / "synthetic16.csv", ".")
    Path("scripts").mkdir()
    Path("scripts/neighbour.py").write_text("SAMPLES = 5000\n")
    ran = script(
        "import subprocess, sys\n"
        "import MTfit, MTfit.convert.moment_tensor_conversion, mtfit_rs.compat.inversion as ours\n"
        "from MTfit.run import MTfit as invert\n"
        "from MTfit.utilities.file_io import parse_csv\n"
        "from neighbour import SAMPLES\n"
        "assert MTfit.Inversion is MTfit.inversion.Inversion is ours.Inversion\n"
        "assert ours.__name__ == ours.__spec__.name == 'mtfit_rs.compat.inversion'\n"
        "if __name__ == '__main__':\n"
        "    invert(parse_csv(sys.argv[1]), algorithm='iterate', max_samples=SAMPLES)\n"
        "    subprocess.check_call([sys.executable, '-c', 'from MTfit.probability import LnPDF'])\n"
        "    sys.exit(7)\n",
        "synthetic16.csv",
    )
    assert ran.returncode == 7, ran.stderr
    assert mt.load("synthetic16MT.mat").n_tried == 5000


def test_a_script_under_mpiexec_inverts_twice(data):
    ran = script(
        "import MTfit, sys\n"
        "for dc in (True, False):\n"
        "    MTfit.Inversion(data_file=sys.argv[1], path='.', dc=dc, mpi=True, seed=1,\n"
        "                    max_samples=100000).forward()\n",
        EVENTS / "synthetic16.csv",
        launcher=[Path(sys.executable).with_name("mpiexec"), "-n", "2"],
    )
    assert ran.returncode == 0, ran.stderr
    for model in ("dc", "mt"):
        alone = mt.invert(data, model, max_samples=100_000, seed=1)
        assert mt.load(f"synthetic16{model.upper()}.mat").ln_evidence == alone.ln_evidence


def test_no_package_is_called_mtfit():
    assert [path.name for path in (ROOT / "python").iterdir() if path.is_dir()] == ["mtfit_rs"]


def test_a_limit_of_zero_is_no_limit():
    Inversion(
        data_file=EVENTS / "synthetic16.csv", max_samples=9000, max_time=0, path="."
    ).forward()
    assert mt.load("synthetic16MT.mat").n_tried == 9000
