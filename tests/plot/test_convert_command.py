import csv
import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from mtfit_rs import convert, load
from mtfit_rs.cli import main
from numpy.testing import assert_allclose
from paths import MTFIT_FILES

SIX = [f"m{index}" for index in range(1, 7)]


@pytest.fixture
def run(capsys):
    def command(*words):
        status = main(["convert", *map(str, words)])
        return status, *capsys.readouterr()

    return command


def test_one_source_is_described_in_words(run):
    status, out, _ = run(
        "--sdr", "30/60/90", "--mw", 4, "--kagan", 40, 60, 90, "--stiffness", 3e10, 3e10
    )
    lines = dict(line.split("  ", 1) for line in out.splitlines())
    assert status == 0
    assert lines["plane 2"].strip() == "strike 210.0  dip 30.0  rake 90.0"
    assert lines["size"].strip() == "M0 1.259e+15 N m  Mw 4.00"
    assert lines["Kagan angle"].strip() == "10.00"
    assert lines["bi-axes"].endswith(f"{10**15.1 / 3e10:.5g}")


def test_every_form_of_one_source_gives_the_same_tensor(run):
    tensor = convert.from_tape(-10, 20, 130, 0.4, -35)
    for flag, values in {
        "--six": tensor * 1e17,
        "--ned": convert.to_north_east_down(tensor) * 1e17,
        "--use": convert.to_up_south_east(tensor) * 1e17,
        "--tape": (-10, 20, 130, 0.4, -35),
    }.items():
        fields = json.loads(run(flag, *values, "--moment", 1 / np.sqrt(2), "--json")[1])
        assert_allclose([fields[name] for name in SIX], tensor, atol=1e-12)


def test_a_table_keeps_its_other_columns_as_text(run, tmp_path):
    table = tmp_path / "in.csv"
    table.write_text(
        "Sources\nid;Strike (°);Dip;Rake;Mw;DC\n=1+1;10,5;45;-90;3,2;yes\n007;0;90;0;5\n", "utf-16"
    )
    assert run(table, "-o", tmp_path / "out.csv")[0] == 0
    first, second = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert [first[name] for name in ("id", "given_DC", "strike", "rake", "mw", "dc")] == [
        "'=1+1", "yes", "10.5", "-90", "3.2", "1",
    ]  # fmt: skip
    assert (second["id"], second["poisson"]) == ("007", "")


@settings(
    derandomize=True,
    deadline=None,
    max_examples=20,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.lists(st.tuples(*[st.integers(-999, 999)] * 6).filter(any), min_size=1, max_size=4))
def test_the_output_reads_back(run, tmp_path, rows):
    (tmp_path / "in.txt").write_text(
        "".join(" ".join(f"{x}e15" for x in row) + "\n" for row in rows)
    )
    run(tmp_path / "in.txt", "--columns", "mrr,mtt,mpp,mrt,mrp,mtp", "-o", tmp_path / "out.csv")
    again = [json.loads(line) for line in run(tmp_path / "out.csv", "--json")[1].splitlines()]
    expected = convert.from_up_south_east(rows) * 1e15
    assert_allclose([[fields[name] for name in SIX] for fields in again], expected, rtol=1e-9)


def test_a_result_is_converted_sample_by_sample(run):
    rows = list(csv.DictReader(run(MTFIT_FILES / "iterateMT.mat")[1].splitlines()))
    mean = sum(float(row["weight"]) * np.array([float(row[name]) for name in SIX]) for row in rows)
    assert_allclose(mean, load(MTFIT_FILES / "iterateMT.mat").mean, atol=1e-8)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("strike,dip,rake\n10,20,30\n10,95,0\n", "line 3: dip must be from 0 to 90, not 95"),
        ("strike,dip,rake\n10,x,30\n", "line 2: dip"),
        ("m1,m2,m3,m4,m5,m6\n0,0,0,0,0,0\n", "line 2: the tensor is zero"),
        ("strike,dip,rake\n", "has no sources"),
        ("10,20,30\n", "needs a header"),
    ],
)
def test_a_bad_table_is_refused_whole(run, tmp_path, content, message):
    (tmp_path / "in.csv").write_text(content)
    status, _, error = run(tmp_path / "in.csv", "-o", tmp_path / "out.csv")
    assert status == 2 and message in error and "in.csv" in error
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "give either a file or one of"),
        ("--sdr 1 2", "--sdr takes 3 numbers, not 2"),
        ("--sdr 1 2 3 --mw nan", "--mw must be from"),
        ("--sdr 1 2 3 --stiffness 1 -1", "not positive definite"),
    ],
)
def test_bad_options_are_named(run, words, message):
    status, _, error = run(*words.split())
    assert status == 2 and message in error
