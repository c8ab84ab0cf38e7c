"""Whatever is public stays for good, so nothing may leave the list, or join it by accident."""

import public
import pytest
from paths import DATA

LISTED = set((DATA / "public.txt").read_text("utf-8").splitlines())


@pytest.fixture(scope="module")
def present():
    return set(public.surface())


def test_no_name_argument_or_flag_has_gone(present):
    gone = sorted(LISTED - present)
    assert not gone, "put these back; a line may change only to gain an optional argument or alias"


def test_nothing_is_public_by_accident(present):
    new = sorted(present - LISTED)
    assert not new, "make these private, or list them for good as tests/public.py says"
