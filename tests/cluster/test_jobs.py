"""Job scripts, run by stand-ins for qsub and sbatch."""

import os
import shlex
import shutil

import paths
import pytest
from catalogue_samples import rows
from mtfit_rs.cli import main

MANUAL = [
    "--walltime=48:00:00",
    "--nodes=4",
    "--ppn",
    "4",
    "--pmem=2",
    "--emailoptions=ae",
    "--email=example@example.com",
    "--name=MTfitClusterTest",
    "--queue=auto",
]
AWKWARD = "a b; touch oops $(touch oops) `touch oops` 'c\".csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    folder = tmp_path / "my $HOME's data"
    folder.mkdir()
    shutil.copy(paths.EVENTS / "synthetic16.csv", folder / AWKWARD)
    monkeypatch.chdir(folder)
    return folder


def stand_in(tmp_path, monkeypatch, name, body):
    program = tmp_path / name
    program.write_text(f"#!/bin/sh\n{body}\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.parametrize(
    ("flag", "directives"),
    [
        (
            "-q",
            "-N MTfitClusterTest|-l walltime=48:00:00|-l nodes=4:ppn=4|-l pmem=2gb|-q auto"
            "|-M example@example.com|-m ae",
        ),
        (
            "--slurm",
            "--job-name=MTfitClusterTest|--time=48:00:00|--nodes=4|--ntasks-per-node=4"
            "|--mem-per-cpu=2048M|--partition=auto|--mail-type=FAIL,END",
        ),
    ],
)
def test_the_manuals_example(capsys, folder, flag, directives):
    assert main([flag, *MANUAL, "--dry-run", AWKWARD, "--dc"]) == 0
    *lines, command = capsys.readouterr().out.splitlines()
    mark = "#PBS" if flag == "-q" else "#SBATCH"
    assert {f"{mark} {directive}" for directive in directives.split("|")} <= set(lines)
    words = shlex.split(command)
    assert os.path.basename(words[0]) == "mpiexec"
    assert (words[1:3], words[-3:]) == (["-n", "16"], ["--mpi-call", AWKWARD, "--dc"])
    assert len(list(folder.iterdir())) == 1


@pytest.mark.parametrize(
    ("flag", "program", "answer", "kept"),
    [("-q", "qsub", "207642.head", "a_b.p207642"), ("--slurm", "sbatch", "batch job 7", "a_b.s7")],
)
def test_a_job_runs_with_its_text_as_text(
    tmp_path, monkeypatch, folder, flag, program, answer, kept
):
    stand_in(tmp_path, monkeypatch, program, f'cd / && sh "$1" >&2 && echo {answer}')
    (folder / ".MTfitdefaults").write_text(f"{'qsub' if flag == '-q' else 'slurm'}:True\n")
    summary = f"{AWKWARD}\nexit 1"
    assert main([flag, AWKWARD, "--name", "a/b", "--format", "none", "--summary", summary]) == 0
    assert len(rows(summary)) == 1
    assert {path.name for path in folder.iterdir()} == {".MTfitdefaults", AWKWARD, summary, kept}


@pytest.mark.parametrize(
    "option",
    ["--name=a\ntouch oops", "--walltime=1;ls", "--queue=-I", "--emailoptions=x", "--ppn=0"],
)
def test_bad_values_are_refused(capsys, option):
    assert main(["-q", "--dry-run", AWKWARD, option]) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert option[:5] in printed.err


def test_a_refusal_is_passed_on(tmp_path, monkeypatch, capsys):
    stand_in(tmp_path, monkeypatch, "qsub", "echo Unknown queue >&2; exit 1")
    assert main(["-q", AWKWARD]) == 2
    assert "qsub refused the job: Unknown queue" in capsys.readouterr().err
