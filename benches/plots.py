"""Times each plot of a million weighted samples, from the arrays to a PNG file."""

import tempfile
import time
from functools import partial
from pathlib import Path

import mtfit_rs as mt
import numpy as np
from matplotlib.figure import Figure
from mtfit_rs import convert, plot

COUNT = 1_000_000
EVENT = Path(__file__).parents[1] / "python" / "mtfit_rs" / "examples" / "ratios15.csv"


def main() -> None:
    rng = np.random.default_rng(1)
    tensors = rng.normal(convert.from_plane(30, 60, 90), 0.15, (COUNT, 6))
    tensors /= np.linalg.norm(tensors, axis=1, keepdims=True)
    weights = rng.random(COUNT)
    posterior = mt.Posterior(
        samples=tensors,
        weights=weights / weights.sum(),
        ln_likelihood=np.log(weights),
        event=mt.read_events(EVENT)[0],
    )
    plots = {"fault planes": plot.fault_planes, "lune": plot.lune}
    for kind in ("density", "scatter", "histogram", "hexbin"):
        plots[f"Hudson {kind}"] = partial(plot.hudson, kind=kind)
    plots["summary"] = lambda source, ax: plot.summary(source, Figure((7.5, 6.6)))
    with tempfile.TemporaryDirectory() as folder:
        for name, draw in plots.items():
            start = time.perf_counter()
            plot.save(draw(posterior, Figure((5, 5)).add_subplot()), Path(folder, "plot.png"))
            print(f"{name}: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main()
