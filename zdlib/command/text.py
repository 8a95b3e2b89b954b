"""A `Report` in a few plain lines."""

import textwrap
from collections.abc import Iterator

import numpy as np

from ..model.display import line_text, printable
from ..model.limits import TOLERANCE
from ..one_shot.scale import plane_of
from .checks import likely_slips
from .instructions import instructions
from .report import TITLES, Report
from .risk import Risk
from .rounding import figure_above, figure_below

_SLOW = 100  # rounds to settle
_MARGIN = 14


def as_text(report: Report, notes: tuple[str, ...] = ()) -> str:
    """`notes` say how the game's file was read."""
    game, risk = report.game, report.risk
    guards = "one guard" if report.guards == 1 else f"{report.guards:,} guards"
    items = [("Game", f"{game.n_targets:,} targets, {guards}. Values are your long-run averages.")]
    items += [("Read", " ".join(notes))] * bool(notes)
    items += [("Check", slip) for slip in likely_slips(game)]
    items += _best_cases(report)
    if risk is not None and risk.is_asked:
        items += [("Risk", _exposure(report, risk)), ("Deploy", _safe_advice(report, risk))]
    else:
        items.append(("Deploy", _best_case_advice(report)))
        if risk is not None:
            items.append(("Risk", f"{_exposure(report, risk)} {_way_out(report, risk)}"))
        elif not report.too_wide:
            items.append(("Risk", "In so large a game, it is assessed only if you add --slack 1%."))
    words, table = instructions(report)

    paragraphs = [
        textwrap.fill(
            printable(words),
            80,
            initial_indent=f"{label}:".ljust(_MARGIN),
            subsequent_indent=" " * _MARGIN,
            break_on_hyphens=False,
        )
        for label, words in [*items, ("To play", words)]
    ]
    return "\n".join(paragraphs + [f"  {row}" for row in table])


def _best_cases(report: Report) -> Iterator[tuple[str, str]]:
    found, shown = report.solutions, report.shown
    zd, best = found.get("zd"), found.get("memory_one")
    if report.has_zd is not None:
        words = (report.why_no_zd or "Exists.").replace("No ZD strategy", "None", 1)
        if zd is not None and zd.is_exact:
            words += f" The best one earns {shown[zd.value]}."
        elif zd is not None:
            upper = figure_above(zd.upper_bound, report.spread, shown[zd.upper_bound])
            words += f" The best found earns {shown[zd.value]}; none earns over {upper}."
        yield "ZD strategy", words
    yield "One-shot SSE", f"Earns {shown[found['one_shot'].value]}."
    is_exact = False
    if report.has_zd is not None and best is not None:
        lower = shown[best.value]
        upper = figure_above(best.upper_bound, report.spread, shown[best.upper_bound])
        if is_exact := best.is_exact:
            yield "SSE", f"Earns {lower}, proved optimal."
        else:
            yield "SSE", f"Not known exactly: between {lower} (found) and {upper} (upper bound)."
    if report.left_out:
        listed = " and ".join(report.left_out)
        needless = " The upper bound is met, so nothing is lost." * is_exact
        yield "Left out", f"{listed[0].upper()}{listed[1:]}.{needless}"
    if report.too_wide:
        yield "Scale", report.too_wide


def _best_case_advice(report: Report) -> str:
    chosen, floor, shown = report.chosen, report.solutions["one_shot"], report.shown
    advice = f"The {TITLES[report.deploy]}, which earns {shown[chosen.value]}."
    if report.has_zd is None:
        return advice
    if chosen is floor:
        rivals = "no strategy" if report.solutions["memory_one"].is_exact else "nothing found"
        return f"{advice} It needs no memory, and {rivals} earns more."
    if chosen.line is not None:
        advice += f" It enforces {line_text(chosen.line)}."
        if chosen.line[0] == 0:
            advice += " All attacks then pay alike, and the value needs ties to go your way."
    if (rounds := chosen.settling_rounds or 0) > _SLOW:
        rounds += -rounds % 10 ** (len(str(rounds)) - 2)  # up to two significant digits
        advice += (
            f" It may take {rounds:,} rounds to come within 1% of your payoff "
            f"range of that value; the one-shot SSE earns {shown[floor.value]} from the start."
        )
    return advice


def _exposure(report: Report, risk: Risk) -> str:
    percent = 100 * risk.slack / plane_of(report.game).scale[1]
    attacker = f"an attacker up to {risk.slack:.4g} short of its best ({percent:.3g}% of its range)"
    if np.ptp(report.game.payoffs[2:]) == 0:
        attacker = "any attacker (its payoffs are all equal)"
    plan = f"the {TITLES[report.best_case]}" if risk.is_asked else "this plan"
    if risk.best_case_guarantee is None:
        return f"Against {attacker}, {plan} could not be assessed."
    exposed = figure_below(risk.best_case_guarantee, report.spread)
    return f"Against {attacker}, {plan} guarantees {exposed}."


def _way_out(report: Report, risk: Risk) -> str:
    safe = figure_below(risk.safe.value, report.spread)
    exposed = risk.best_case_guarantee
    if exposed is not None and float(safe) <= float(figure_below(exposed, report.spread)):
        return f"The safe plan, --slack 1%, gains nothing: it guarantees {safe}."
    return f"For one that guarantees {safe}, add --slack 1%."


def _safe_advice(report: Report, risk: Risk) -> str:
    safe, plain = (figure_below(s.value, report.spread) for s in (risk.safe, risk.without_memory))
    ceiling = risk.with_memory.upper_bound
    bound = figure_above(ceiling, report.spread)
    if risk.safe is risk.without_memory:
        limit = (
            "more" if ceiling <= risk.safe.value + TOLERANCE * report.spread else f"over {bound}"
        )
        return (
            f"The safe plan, which guarantees {safe} against that attacker. It needs no memory, "
            f"and no plan of any kind guarantees {limit}."
        )
    return (
        f"The safe plan, a ledger, which guarantees {safe} against that attacker; no plan "
        f"guarantees over {bound}. It rewards an attacker who knows the plan and looks ahead. "
        f"The best plan without memory guarantees {plain}."
    )
