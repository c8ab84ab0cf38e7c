"""Times the samplers beside MTfit 1.0.5, in one run.

python benches/speed.py /path/to/python/with/MTfit [random] [cores] [chains] [growth] [cluster]

Both sides' times run from an event in memory to a saved result, on one thread unless stated.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mtfit_rs as mt
import numpy as np
from mtfit_rs import _core
from mtfit_rs.io import load_all

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
import simulation  # noqa: E402

EVENTS = ROOT / "python" / "mtfit_rs" / "examples"
LOCATIONS = EVENTS / "krafla21-made.scatangle"
# MTfit's draws and ours: a few seconds of each.
DRAWS = {
    "synthetic16": (4e6, 4e8),
    "ratios15": (1e6, 1e8),
    "sharp30": (1e6, 1e8),
    "krafla21": (3e4, 2e6),
}
PEER = """
import json, sys, time
from MTfit.algorithms import cmarkov_chain_monte_carlo
from MTfit.convert import cmoment_tensor_conversion
from MTfit.inversion import Inversion
from MTfit.probability import cprobability
from MTfit.utilities.file_io import parse_csv
compiled = cmarkov_chain_monte_carlo, cmoment_tensor_conversion, cprobability
assert all(module.__file__.endswith((".so", ".pyd")) for module in compiled)
event = parse_csv(sys.argv[1])[0]
event.pop("PAmplitude", None)
start = time.perf_counter()
Inversion(event, parallel=False, phy_mem=1, **json.loads(sys.argv[2])).forward()
with open("seconds", "w") as file:
    file.write(str(time.perf_counter() - start))
"""


def peer(
    python: str, name: str, patience: float | None = None, **options: Any
) -> tuple[float, mt.Posterior]:
    """MTfit's seconds and result."""
    if name == "krafla21":
        options["location_pdf_file_path"] = str(LOCATIONS)
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-W", "ignore", "-c", PEER, EVENTS / f"{name}.csv", json.dumps(options)]
        one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        ended = subprocess.run(
            command, cwd=folder, env=one_thread, capture_output=True, timeout=patience
        )
        if ended.returncode:
            sys.exit(f"{python} could not run MTfit with its compiled modules")
        result = min(Path(folder).glob("*.mat"), key=lambda path: len(path.name))
        return float(Path(folder, "seconds").read_text()), load_all(result, False)[0]


def timed(run: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The median seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = run()
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)), result


def ours(name: str, model: str, repeats: int = 3, **options: Any) -> tuple[float, mt.Posterior]:
    event = mt.read_events(EVENTS / f"{name}.csv")[0]
    places = mt.read_locations(LOCATIONS) if name == "krafla21" else None

    def run() -> mt.Posterior:
        posterior = mt.invert(event, model, locations=places, seed=1, **{"threads": 1} | options)
        with tempfile.TemporaryDirectory() as folder:
            posterior.save(Path(folder, "result.mat"))
        return posterior

    return timed(run, repeats)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def random(python: str) -> None:
    row("Event", "Model", "MTfit, draws/s", "Ours", "Ratio", "Adaptive", "Of MTfit's 100,000")
    for name, (their_draws, our_draws) in DRAWS.items():
        for model in ("mt", "dc"):
            draws = int(their_draws / (2 if model == "dc" else 1))
            seconds, result = peer(
                python, name, algorithm="iterate", dc=model == "dc", max_samples=draws
            )
            theirs = result.n_tried / seconds
            rate = our_draws / ours(name, model, 1, max_samples=our_draws)[0]
            seconds, posterior = ours(name, model)
            assert posterior.converged
            figures = f"{theirs:,.0f}", f"{rate:,.0f}", f"{rate / theirs:.0f}"
            row(name, model, *figures, f"{seconds:.3f} s", f"{seconds * theirs / 1e5:.3f}")


def cores(_: str) -> None:
    row("Event", "Two cores over one")
    for name, (_, draws) in DRAWS.items():
        one, two = (ours(name, "mt", 1, max_samples=2.5 * draws, threads=n)[0] for n in (1, 2))
        row(name, f"{one / two:.2f}")
    with tempfile.TemporaryDirectory() as folder:
        options = ["-x", "1000000000", "--convert", "--output-dir", folder]
        command = [sys.executable, "-m", "mtfit_rs", EVENTS / "synthetic16.csv", *options]
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        assert status == 0
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6
    print(f"The command, for 10⁹ draws of synthetic16: {seconds:.1f} s and {megabytes:.0f} MB")


def chains(python: str) -> None:
    row("Event", "MTfit, s", "Its effective samples", "Ours, s", "Ours", "Ratio, each second")
    name = "synthetic16"
    # A short learning period, which favours MTfit.
    short = {"burn_length": 100, "learning_length": 100}
    seconds, theirs = peer(python, name, algorithm="mcmc", chain_length=500, **short)
    our_seconds, posterior = ours(name, "mt", algorithm="mcmc")
    ratio = posterior.ess / our_seconds / (theirs.ess / seconds)
    figures = f"{our_seconds:.3f}", f"{posterior.ess:.0f}", f"{ratio:,.0f}"
    row(name, f"{seconds:.1f}", f"{theirs.ess:.0f}", *figures)


def growth(_: str) -> None:
    def simulated(stations: int, places: int, ratios: bool) -> mt.Event:
        rng = np.random.default_rng(0)
        truth, network = simulation.draw_prior("dc", 1, rng)[0], simulation.Network(stations, rng)
        blocks = [network.polarities(truth), network.ratios(truth, 0.2)][: 1 + ratios]
        shift = rng.normal(0, 3, (places, 1))
        angles = (network.azimuth + shift) % 360, np.clip(network.takeoff + shift[::-1], 0, 180)
        samples = mt.Locations(network.names, *angles, np.ones(places)) if places else None
        return mt.Event("simulated", blocks, locations=samples)

    row("Data", "Adaptive, s", "With ten times as many", "Ratio")
    for label, sizes, ratios in [
        ("40 stations, polarities", [(40, 0), (400, 0)], False),
        ("40 stations, polarities and ratios", [(40, 0), (400, 0)], True),
        ("500 locations, 20 polarities", [(20, 500), (20, 5000)], False),
    ]:
        events = [simulated(*size, ratios) for size in sizes]
        runs = [timed(lambda event=event: mt.invert(event, seed=1, threads=1)) for event in events]
        (small, first), (large, second) = runs
        assert first.converged and second.converged
        row(label, f"{small:.3f}", f"{large:.3f}", f"{large / small:.1f}")


def cluster(python: str) -> None:
    short = {"burn_length": 100, "learning_length": 100}
    try:
        seconds, _ = peer(
            python, "cluster20", 30, algorithm="mcmc", dc=True, chain_length=2000, **short
        )
        took = f"{seconds:.1f} s"
    except subprocess.TimeoutExpired:
        took = "not finished in 30 s"
    print(f"MTfit, 2,000 chain steps of the first event of cluster20: {took}")
    truth = json.loads((ROOT / "tests" / "data" / "events" / "truth.json").read_text())["cluster20"]
    scales = np.array(truth["scales"]) / truth["scales"][0]
    twenty = mt.read_events(EVENTS / "cluster20.csv"), truth["tensors"], scales
    many = simulation.cluster("dc", 200, 20, np.random.default_rng(0))
    row("Cluster", "Seconds", "Converged", "Median Kagan angle", "Median and worst moment error")
    for label, (events, tensors, moments), relative_model in [
        ("cluster20", twenty, "network"),
        ("cluster20, not relative", twenty, None),
        ("200 simulated events", many, "network"),
    ]:
        start = time.perf_counter()
        posteriors = mt.invert_joint(events, "dc", relative_model=relative_model, seed=1, threads=1)
        seconds = time.perf_counter() - start
        central = [posterior.summary().central.tensor for posterior in posteriors]
        angle, errors = np.median(mt.convert.kagan_angle(central, tensors)), ""
        if relative_model:
            wrong = np.abs([p.relative_moment.median for p in posteriors] / moments - 1)
            errors = f"{np.median(wrong):.1%}, {wrong.max():.1%}"
        row(label, f"{seconds:.2f}", posteriors[0].converged, f"{angle:.1f}°", errors)


def main() -> None:
    parts = {part.__name__: part for part in (random, cores, chains, growth, cluster)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", help="an interpreter that has MTfit, compiled")
    parser.add_argument("parts", nargs="*", help="by default, all")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    print(f"Vector path: {_core.simd_path()}")
    for name in args.parts or parts:
        print()
        parts[name](args.peer)


if __name__ == "__main__":
    main()
