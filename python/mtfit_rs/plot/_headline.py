"""The words and numbers of the one-page figure."""

from __future__ import annotations

from matplotlib.axes import Axes

from .. import convert
from ..posterior import Posterior
from . import _style
from ._style import signed

_MODELS = {
    "mt": "Full moment tensor",
    "dc": "Double couple",
    "deviatoric": "Deviatoric tensor",
    "clvd": "CLVD",
    "crack": "Crack plus double couple",
}
_MIN_ROWS = 12


def subtitle(posterior: Posterior) -> str:
    model = _MODELS.get(posterior.model, posterior.model)
    if posterior.algorithm == "transdmcmc":
        model = "Double couple or full moment tensor"
    parts = [model, posterior.algorithm, "" if posterior.seed is None else f"seed {posterior.seed}"]
    if posterior.event and posterior.event.locations:
        parts.append(f"{len(posterior.event.locations):,} location samples")
    return "  ·  ".join(_style.plain(part) for part in parts if part)


def rows(posterior: Posterior) -> list[tuple[str, str]]:
    """A name and its value, for each line of the table."""
    table = [
        (f"Plane {number}", "strike {}°   dip {}°   rake {}°".format(*map(signed, plane)))
        for number, plane in enumerate(convert.to_planes(posterior.best), start=1)
    ]
    shares = (signed(100 * share) for share in convert.to_shares(posterior.best))
    table.append(("Shares", "ISO {}%   CLVD {}%   DC {}%".format(*shares)))
    if posterior.ln_evidence is not None:
        table.append(("ln Z", _with_error(posterior.ln_evidence, posterior.ln_evidence_error)))
    if posterior.p_dc is not None:
        table.append(("P(double couple)", _with_error(posterior.p_dc, posterior.p_dc_error)))
    table.append(("Effective samples", f"{posterior.ess:,.0f}"))
    return table


def _with_error(value: float, error: float | None) -> str:
    decimals = 3 if error and error < 0.01 else 2
    return signed(value, decimals) + ("" if error is None else f" ± {error:.{decimals}f}")


def draw_table(ax: Axes, table: list[tuple[str, str]]) -> None:
    ax.set(xlim=(0, 1), ylim=(max(len(table), _MIN_ROWS), 0))
    ax.set_axis_off()
    for line, (name, value) in enumerate(table):
        ax.text(0, line + 0.55, name, va="center", color=_style.GREY, **_style.AS_TYPED)
        ax.text(0.31, line + 0.55, value, va="center", color=_style.INK, **_style.AS_TYPED)
    ax.hlines(
        range(len(table) + 1), 0, 1, color=_style.FAINT, lw=_style.line_width(0.4), clip_on=False
    )
