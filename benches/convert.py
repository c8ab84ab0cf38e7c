"""Times the conversion of a million tensors beside MTfit's `output_convert`.

python benches/convert.py /path/to/python/with/MTfit
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from mtfit_rs import convert

# Each runs in its own process, on a file of tensors, and prints its seconds.
OURS = """
import sys, time, numpy as np
from mtfit_rs.convert import mtfit_fields
tensors = np.load(sys.argv[1])
def once():
    start = time.perf_counter()
    mtfit_fields(tensors)
    return time.perf_counter() - start
print(sorted(once() for _ in range(3))[1])
"""
PEER = """
import sys, time, numpy as np
from MTfit.convert import cmoment_tensor_conversion, output_convert
assert cmoment_tensor_conversion, "MTfit's compiled module did not load"
tensors = np.asmatrix(np.ascontiguousarray(np.load(sys.argv[1])[: int(sys.argv[2])].T))
start = time.perf_counter()
fields = output_convert(tensors)
print(time.perf_counter() - start)
np.savez(sys.argv[3], **fields)
"""


def seconds(python: str, code: str, *arguments: object, threads: int = 1) -> float:
    limits = dict.fromkeys(("RAYON_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    command = [python, "-c", code, *map(str, arguments)]
    return float(subprocess.check_output(command, env=os.environ | limits))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", help="an interpreter that has MTfit, compiled")
    parser.add_argument("--count", type=int, default=1_000_000)
    parser.add_argument("--peer-count", type=int, help="give MTfit only the first so many")
    args = parser.parse_args()
    share = min(args.peer_count or args.count, args.count)

    tensors = np.random.default_rng(1).normal(size=(args.count, 6))
    tensors /= np.linalg.norm(tensors, axis=1, keepdims=True)
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "tensors.npy"), Path(folder, "fields.npz")
        np.save(source, tensors)
        peer = seconds(args.peer, PEER, source, share, result) / share
        print(f"MTfit, {share:,} tensors: {peer * 1e6:.1f} µs each")
        for threads in (1, 2):
            ours = seconds(sys.executable, OURS, source, threads=threads) / args.count
            print(
                f"mtfit-rs, {threads} thread(s): {ours * 1e6:.3f} µs each, {peer / ours:.0f} times"
            )
        fields, theirs = convert.mtfit_fields(tensors[:share]), np.load(result)
        worst = max(np.abs(fields[name] - theirs[name]).max() for name in "gdkhsuv")
        print(f"largest difference in g d k h s u v: {worst:.1e}")


if __name__ == "__main__":
    main()
