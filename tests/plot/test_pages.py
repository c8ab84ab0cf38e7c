from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import mtfit_rs as mt
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from mtfit_rs import convert, plot
from mtfit_rs.plot.report import write_figures
from numpy.testing import assert_allclose
from paths import EVENTS


def event(name):
    return mt.read_events(EVENTS / f"{name}.csv")[0]


def texts(figure):
    return [text.get_text() for text in figure.findobj(matplotlib.text.Text)]


def test_the_page_quotes_the_summary():
    posterior = mt.invert(event("sharp30"), seed=1)
    written = texts(plot.summary(posterior, Figure((7.5, 6.6))))
    strike, dip, rake = posterior.summary().central.planes[0]
    assert f"strike {strike:.1f}°   dip {dip:.1f}°   rake {rake:.1f}°" in written
    assert any(text.startswith(f"−{-posterior.ln_evidence:.2f} ± ") for text in written)
    assert {"sharp30", "P/SH", "P/SV", "γ (°)"} <= set(written)
    assert "NOT CONVERGED" not in written


def test_a_bare_result_still_gets_a_page_that_admits_its_state():
    lone = mt.Posterior(
        samples=convert.from_plane([10], 50, 20), weights=np.ones(1), ln_likelihood=np.zeros(1)
    )
    assert "NOT CONVERGED" in texts(plot.summary(lone, Figure()))


def test_a_spoilt_ratio_is_named_and_lies_off_the_line():
    posterior = mt.invert(event("sharp30"), "dc", seed=1)
    block = next(block for block in posterior.event.observations if block.kind == "ratio")
    factor = np.ones_like(block.measured)
    factor[7, 0] = 0.05
    spoilt = replace(block, measured=block.measured * factor, error=block.error * factor)
    posterior = replace(posterior, event=replace(posterior.event, observations=(spoilt,)))
    ax = plot.ratios(posterior, Figure().add_subplot())
    modelled, observed = ax.lines[0].get_data()
    assert_allclose(observed, np.abs(spoilt.measured[:, 0] / spoilt.measured[:, 1]))
    assert np.median(np.abs(np.log(observed / modelled))) < 0.25
    assert ax.texts[0].get_text() == block.names[7]


def test_chains_also_get_a_trace_with_each_chain_in_order(tmp_path):
    posterior = mt.invert(event("synthetic16"), "dc", "mcmc", chain_length=20_000, chains=4, seed=1)
    paths = write_figures(posterior, tmp_path / "a.b")
    assert [path.name for path in paths] == ["a.b.png", "a.b-trace.png"]
    assert all(imread(path).std() > 0.05 for path in paths)
    lines = plot.trace(posterior, Figure().add_subplot()).lines
    for line, chain in zip(lines, posterior.ln_likelihood.reshape(4, -1), strict=True):
        assert_allclose(line.get_ydata(), chain[line.get_xdata()])


@pytest.mark.parametrize("name", [r"$\frac{$", "$x_1$", "<a&b>"])
def test_names_stay_plain_text(name, tmp_path):
    original = event("synthetic16")
    block = replace(original.observations[0], names=(name, *original.observations[0].names[1:]))
    renamed = replace(original, uid=name, observations=(block,))
    posterior = mt.Posterior(
        samples=convert.from_plane([10], 50, 20),
        weights=np.ones(1),
        ln_likelihood=np.zeros(1),
        uid=name,
        event=renamed,
    )
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        [path] = write_figures(posterior, tmp_path / "page", ".svg")
    # The title, the beachball and the axis of the polarities.
    assert [element.text for element in ElementTree.parse(path).iter()].count(name) >= 3
