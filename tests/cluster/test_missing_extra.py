"""Without mpi4py or an MPI, the message holds the command that installs it."""

import shlex
import sys

import pytest
from mtfit_rs.cli import main
from paths import EVENTS

WORDS = [str(EVENTS / "synthetic16.csv"), "-M", "-n", "2", "--format", "none"]
PIP = f"{shlex.quote(sys.executable)} -m pip install"


@pytest.mark.parametrize("rank", ["", "0"], ids=["starting the ranks", "under a launcher"])
def test_without_mpi4py(rank, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    monkeypatch.setenv("PMI_RANK", rank)
    assert main(WORDS) == 2
    assert f"{PIP} mpi4py" in capsys.readouterr().err


def test_without_a_launcher(monkeypatch, capsys):
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    assert main(WORDS) == 2
    assert f"{PIP} mpich" in capsys.readouterr().err
