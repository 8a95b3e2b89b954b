"""A `Report` as a picture."""

import io
from collections.abc import Sequence
from typing import Any

from ..model.display import short_name
from ..model.running_totals import Ledger
from .report import TITLES, Report


def as_picture(report: Report, file_format: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from .. import plots

    game, picture = report.game, io.BytesIO()
    is_large = game.n_targets > 1000
    with rc_context({"text.usetex": False}):  # a name must never reach LaTeX
        plots.use_style()
        ax = (figure := Figure(figsize=(7.5, 4.5))).subplots()
        labels = None if is_large else _labels(game.names)
        plots.payoff_plane(game, ax, labels=labels)
        for dots in ax.lines:
            dots.set_rasterized(is_large)
        for name in ax.texts:  # many names at one point would squeeze the axes to nothing
            name.set_text(short_name(name.get_text(), 32))
        if report.deploy == "safe":
            _draw_safe_plan(ax, report)
        else:
            _draw_best_cases(ax, report)
        figure.legend(loc="outside right center")
        figure.savefig(picture, format=file_format, dpi=150)
    return picture.getvalue()


def _labels(names: Sequence[str]) -> list[str]:
    """There is no room for whole names, so those that look alike get their row's number."""
    short = [short_name(name, 24) for name in names]
    return [cut if short.count(cut) == 1 else f"{cut} ({k + 1})" for k, cut in enumerate(short)]


def _draw_best_cases(ax: Any, report: Report) -> None:
    from .. import plots

    found = report.solutions
    if "zd" in found and found["zd"].line is not None:
        plots.draw_line(ax, report.game, found["zd"].line)
    for key, solution in found.items():
        if key != "memory_one" or key == report.deploy:
            label = TITLES[key] + " (best case)" * (key == report.deploy)
            role = "sse" if key == "memory_one" else key
            plots.mark(ax, (solution.value, solution.attacker_value), label, role)
            if key == report.deploy:  # on top, should two marks coincide
                ax.lines[-1].set_zorder(5)
    if "memory_one" in found:
        bound, colour = found["memory_one"].upper_bound, plots.COLOURS["sse"]
        ax.axvline(bound, color=colour, linestyle="--", linewidth=1, label="upper bound")


def _draw_safe_plan(ax: Any, report: Report) -> None:
    from .. import plots

    risk, colours, title = report.risk, plots.COLOURS, TITLES[report.best_case]
    assert risk is not None
    ax.axvline(risk.safe.value, color=colours["sse"], label="safe plan (deploy):\nits guarantee")
    best = risk.safe.attacker_value
    least = max(
        best - risk.allowance.slack, min(payoffs.min() for payoffs in report.game.payoffs[2:])
    )
    label = "attackers within\nthe slack"
    ax.axhspan(least, best, color=colours["sse"], alpha=0.25, linewidth=0, label=label)
    if isinstance(ledger := risk.safe.strategy, Ledger):
        line = 1, -ledger.slope, -ledger.level
        plots.draw_line(ax, report.game, line, "the ledger's line", "accent")
    hoped = report.solutions[report.best_case]
    plots.mark(ax, (hoped.value, hoped.attacker_value), f"{title}:\nits best case")
    if (exposed := risk.best_case_guarantee) is not None:
        ax.axvline(exposed, color=colours["zd"], linestyle=":", label=f"{title}:\nits guarantee")
