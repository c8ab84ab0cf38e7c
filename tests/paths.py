"""Where the tests find their data."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"
EVENTS = ROOT / "python" / "mtfit_rs" / "examples"
REFERENCES = DATA / "events"
MTFIT_FILES = DATA / "mtfit-files"
SHARED = ROOT.parent / "shared"


def shared(*parts):
    """A path in the reference folder beside the checkout. The test is skipped without it."""
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"reference material that is not distributed: shared/{'/'.join(parts)}")
    return path
