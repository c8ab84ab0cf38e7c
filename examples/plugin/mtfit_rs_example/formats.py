"""An input format and an output format."""

from pathlib import Path

import numpy as np


def read_motions(filename):
    """Lines of `name azimuth takeoff U|D`."""
    rows = [line.split() for line in Path(filename).read_text().splitlines() if line.strip()]
    names, azimuths, takeoffs, motions = zip(*rows, strict=True)
    stations = {
        "Name": list(names),
        "Azimuth": np.array(azimuths, dtype=float),
        "TakeOffAngle": np.array(takeoffs, dtype=float),
    }
    polarities = [{"U": 1, "D": -1}[motion] for motion in motions]
    block = {"Stations": stations, "Measured": polarities, "Error": [0.1] * len(rows)}
    return {"UID": Path(filename).stem, "PPolarity": block}


def write_npz(output_data, filename, pool, *args, **kwargs):
    events = output_data[0]["Events"]
    path = Path(filename).with_suffix(".npz")
    np.savez(path, tensors=events["MTSpace"], weights=events["weights"])
    return f"{len(events['weights'])} samples are in {path}", str(path)
