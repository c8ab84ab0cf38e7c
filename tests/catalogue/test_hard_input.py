"""Damaged and hostile catalogues end in an `InputError` or in valid events, never anything else."""

import os

import catalogue_samples as samples
import mtfit_rs as mt
import pytest
from catalogue_samples import write
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from mtfit_rs import limits
from mtfit_rs.io import iter_events
from numpy.testing import assert_allclose

pytestmark = [
    pytest.mark.filterwarnings("ignore::mtfit_rs.errors.InputWarning"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]

# Set FUZZ to a number of examples for a longer search, with a fresh seed.
FUZZ = int(os.environ.get("FUZZ", 0))
seeded = settings(
    max_examples=FUZZ or 40,
    derandomize=not FUZZ,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

CLEAN = {
    "picks": samples.DRIVER_2,
    "stations": samples.HASH_STATIONS,
    "velocity_model": "0 4\n5 5\n5 4.5\n20 6.5\n",
    "amplitudes": samples.HASH_AMPLITUDES,
    "corrections": "NRTH EHZ XX 0.1\nEAST HHZ XY -0.1\n",
    "reversals": "NRTH 20030101 0\n",
    "origins": "event_id,time,latitude,longitude,depth,vert_uncert_km\nfirst,2003-07-04,0,0,9,1\n",
}
FORMS = [
    *CLEAN.items(),
    *(("picks", picks) for picks in (samples.DRIVER_1, samples.SKHASH, samples.QUAKEML)),
    ("stations", samples.STATION_XML),
    ("stations", "station,lat,lon,elevation,start,end\nNRTH,0.1,0,5,2001-01-01,2009-01-01\n"),
    ("velocity_model", "LAYER 0 4 0.1\nLAYER 9 6 0.01\n"),
    ("amplitudes", "event_id,station,amp_p,amp_s,noise_p,sp_ratio\nfirst,NRTH,1,9,0.1,\n"),
    ("corrections", "station,channel,sta_correction\nNRTH,EHZ,0.1\n"),
    ("reversals", "station,start_time,end_time\nNRTH,2003-01-01,2004-01-01\n"),
]
SPLINTERS = st.one_of(
    st.sampled_from(
        ["1e308", "-1e308", "1e-320", "nan", "inf", "9999", "0", "-", "²", "٣", "9" * 5000]
    ),
    st.text('0123456789 .,;-#"<>&/\n\t\r\0eE', max_size=4),
    st.text(st.characters(codec="utf-8"), max_size=3),
)
EDITS = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 6), SPLINTERS), min_size=1, max_size=4
)


@pytest.mark.parametrize(("role", "content"), FORMS, ids=[role for role, _ in FORMS])
@seeded
@given(edits=EDITS)
def test_any_damage_is_reported(tmp_path, role, content, edits):
    for place, removed, splinter in edits:
        start = place * 7919 % (len(content) + 1)
        content = content[:start] + splinter + content[start + removed :]
    files = {name: write(tmp_path, name, text) for name, text in (CLEAN | {role: content}).items()}
    try:
        found = list(iter_events(files.pop("picks"), use_elevation=True, ray_samples=3, **files))
    except mt.InputError as error:
        found = [error]
    for item in found:
        assert item.path if isinstance(item, mt.InputError) else item.observations


NAMES = st.text("AB019_", min_size=1, max_size=5)
PICKS = st.tuples(
    NAMES, NAMES, st.floats(0, 360), st.floats(0, 180), st.floats(0.01, 1), st.booleans()
)


@seeded
@given(picks=st.lists(PICKS, min_size=1, max_size=12), delimiter=st.sampled_from(",;\t"))
def test_a_table_keeps_every_pick_with_its_event(tmp_path, picks, delimiter):
    rows = [("event_id", "station", "azimuth", "takeoff", "p_polarity")]
    rows += [
        (uid, name, f"{a:.6f}", f"{t:.6f}", f"{w if up else -w:.6f}")
        for uid, name, a, t, w, up in picks
    ]
    events = mt.read_events(write(tmp_path, "t", "\n".join(map(delimiter.join, rows))))
    assert sorted(event.uid for event in events) == sorted({pick[0] for pick in picks})
    for event in events:
        own, (block,) = [pick for pick in picks if pick[0] == event.uid], event.observations
        assert block.names == tuple(pick[1] for pick in own)
        assert_allclose(180 - block.takeoff, [pick[3] for pick in own], atol=1e-6)
        assert list(block.measured > 0) == [pick[5] for pick in own]


@pytest.mark.parametrize(
    ("prologue", "body", "message"),
    [
        ('<!DOCTYPE q [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>', "&b;", "DOCTYPE"),
        ('<!DOCTYPE q [<!ENTITY a SYSTEM "other.txt">]>', "&a;", "DOCTYPE"),
        ("", "<a>" * 100_000, "levels of nested"),
        ("", f'<a b="{"c" * 2 * limits.XML_TEXT}"/>', "characters in one XML"),
        ("", "<a/>" * 2000, "XML elements in one event"),
        ('<?xml version="1.0" encoding="zlib"?>', "", "unknown encoding"),
    ],
    ids=["expansion", "other file", "nesting", "long tag", "many elements", "codec"],
)
def test_xml_limits(tmp_path, monkeypatch, prologue, body, message):
    monkeypatch.setattr(limits, "XML_ELEMENTS", 1000)
    path = write(tmp_path, "a.xml", f"{prologue}<quakeml><event>{body}</event></quakeml>")
    with pytest.raises(mt.InputError, match=message):
        mt.read_events(path)


def test_a_download_that_was_cut_short_keeps_its_whole_events(tmp_path):
    start, end = samples.QUAKEML.index("<event "), samples.QUAKEML.index("</eventParameters>")
    events = iter_events(
        write(tmp_path, "a.xml", samples.QUAKEML[:end] + samples.QUAKEML[start:-300])
    )
    assert next(events).uid == "one"
    with pytest.raises(mt.InputError, match=r"line \d+: is not well-formed"):
        next(events)
