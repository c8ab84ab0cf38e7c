"""Relative moment tensors of a cluster by least squares (Plourde and Bostock, 2019).

`solve` works on arrays, and `solve_project` on the files of a relMT project.
"""

from ._data import Amplitudes, Fit, Reference, Solution
from ._run import solve_project
from ._solve import solve

__all__ = ["Amplitudes", "Fit", "Reference", "Solution", "solve", "solve_project"]
