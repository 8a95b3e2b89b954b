"""A `Report` as JSON and as a picture."""

import io
from typing import Any

from ..files.strategies import to_document
from ..model.display import short_name
from ..model.running_totals import Ledger
from ..model.solution import Solution
from .checks import likely_slips
from .solving import TITLES, Report


def as_json(report: Report, notes: tuple[str, ...] = ()) -> dict[str, Any]:
    best, risk = report.solutions.get("memory_one"), report.risk
    return {
        "n_targets": report.game.n_targets,
        "guards": report.guards,
        "notes": notes,
        "checks": likely_slips(report.game),
        "too_wide": report.too_wide,
        "has_zd": report.has_zd,
        "why_no_zd": report.why_no_zd,
        **{name: _entries(report.solutions.get(name)) for name in TITLES},
        "sse": best and {"lower": best.value, "upper": best.upper_bound, "is_exact": best.is_exact},
        "safe": risk and _entries(risk.safe),
        "risk": risk
        and {
            "slack": risk.slack,
            "option": f"--slack {risk.slack!r}" if risk.is_asked else "--slack 1%",
            "best_case": report.best_case,
            "best_case_guarantee": risk.best_case_guarantee,
            "without_memory": _entries(risk.without_memory),
            "with_memory": _entries(risk.with_memory),
        },
        "deploy": report.deploy,
        "left_out": report.left_out,
        "strategy": to_document(report.chosen.strategy, report.game.names),
    }


def _entries(solution: Solution | None) -> dict[str, Any] | None:
    keys = ("value", "upper_bound", "is_exact", "attacker_value", "line", "settling_rounds")
    return None if solution is None else {key: getattr(solution, key) for key in keys}


def as_picture(report: Report, file_format: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from .. import plots

    game, picture = report.game, io.BytesIO()
    is_large = game.n_targets > 1000
    with rc_context({"text.usetex": False}):  # a name must never reach LaTeX
        plots.use_style()
        ax = (figure := Figure(figsize=(7.5, 4.5))).subplots()
        labels = None if is_large else [short_name(name, 24) for name in game.names]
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


def _draw_best_cases(ax: Any, report: Report) -> None:
    from .. import plots

    found = report.solutions
    if "zd" in found and found["zd"].line is not None:
        plots.draw_line(ax, report.game, found["zd"].line)
    for key, solution in found.items():
        if key != "memory_one" or key == report.deploy:
            label = TITLES[key] + " (deploy)" * (key == report.deploy)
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
    least = max(best - risk.slack, min(payoffs.min() for payoffs in report.game.payoffs[2:]))
    label = "attackers within\nthe slack"
    ax.axhspan(least, best, color=colours["sse"], alpha=0.25, linewidth=0, label=label)
    if isinstance(ledger := risk.safe.strategy, Ledger):
        line = 1, -ledger.slope, -ledger.level
        plots.draw_line(ax, report.game, line, "the ledger's line", "accent")
    hoped = report.solutions[report.best_case]
    plots.mark(ax, (hoped.value, hoped.attacker_value), f"{title}:\nits best case")
    if (exposed := risk.best_case_guarantee) is not None:
        ax.axvline(exposed, color=colours["zd"], linestyle=":", label=f"{title}:\nits guarantee")
