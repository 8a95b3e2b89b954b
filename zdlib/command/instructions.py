"""How to play the plan to deploy, by hand, and what rounding its numbers costs."""

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array
from ..model.display import figures, short_name
from ..model.limits import SPECK, TOLERANCE
from ..model.running_totals import Ledger
from ..model.strategies import MemorylessStrategy, Strategy
from ..play.guarantee import guarantee
from .report import Report
from .rounding import best_rounded_cover, decimal_of, earned, figure_below, rounded

_MAX_LISTED = 8
_MAX_TABLED = 3
_SAVE_IT = "Save it with --out FILE, load it with zdlib.read_strategy, and call its"


def instructions(report: Report) -> tuple[str, list[str]]:
    """A paragraph, and the lines of a table to go under it."""
    strategy, names = report.chosen.strategy, report.game.names
    if isinstance(strategy, MemorylessStrategy):
        return _for_cover(report, strategy), []
    if isinstance(strategy, Ledger):
        if len(names) > _MAX_LISTED:
            return f"Its table is too long to print. {_SAVE_IT} draw and after each round.", []
        ledger, cost = _as_printed(report)
        assert isinstance(ledger, Ledger)
        several = f" {report.guards} different targets" * (report.guards > 1)
        return (
            "Keep a credit for the attacker, starting at 0. Each round, find the credit's columns "
            f"below and guard{several} by those chances. Then add the number beside the target "
            "that was attacked, caught or not. A star marks the attack that you invite."
            f"{cost}"
        ), _ledger_table(ledger, names)
    if len(guarded := sorted(strategy.positions)) > _MAX_TABLED:
        return f"Its table is too long to print. {_SAVE_IT} next_move each round.", []
    strategy, cost = _as_printed(report)
    words = f"Start on any target in the first column, then go by the last round.{cost}"
    return words, _memory_one_table(strategy, guarded, names)


def _for_cover(report: Report, plan: MemorylessStrategy) -> str:
    names, played = report.game.names, np.flatnonzero(plan.cover > SPECK)
    draw = "Draw afresh each round:"
    if plan.guards > 1:
        draw = f"Guard {plan.guards:,} different targets each round, with these chances:"
    if len(played) == plan.guards == len(names) > _MAX_LISTED:
        return "Always guard every target."
    if len(played) > _MAX_LISTED:
        listed = np.sort(played[np.argsort(-plan.cover[played], kind="stable")[:_MAX_LISTED]])
        rest = len(played) - _MAX_LISTED
        if len(played) == plan.guards:
            some = ", ".join(short_name(names[k]) for k in listed)
            return f"Always guard {some}, and {rest:,} more. --out saves the whole list."
        some = ", ".join(_in_a_sentence(names[k], f"{100 * plan.cover[k]:.3g}%") for k in listed)
        return f"{draw} {some}, and {rest:,} more. Too rough to play: --out saves the plan."
    printed, cost = _as_printed(report)
    assert isinstance(printed, MemorylessStrategy)
    if len(always := np.flatnonzero(printed.cover)) == plan.guards:
        return f"Always guard {', '.join(short_name(names[k]) for k in always)}.{cost}"
    how = " A saved plan's draw method picks them." * (plan.guards > 1)
    chances = ", ".join(_in_a_sentence(names[k], _percent(printed.cover[k])) for k in always)
    return f"{draw} {chances}.{cost}{how}"


def _as_printed(report: Report) -> tuple[Strategy, str]:
    """The plan as it will be printed, and a sentence on any promise that this then breaks."""
    game, risk, exact, spread = report.game, report.risk, report.chosen.strategy, report.spread
    tie, broken = TOLERANCE * spread, []
    if risk is not None and risk.is_asked:
        promised: float | None = risk.safe.value
        enough = float(figure_below(risk.safe.value, spread)) - tie
        tries = [rounded(exact, digits, 0.01 ** (digits - 1)) for digits in (3, 4, 5)]
        printed = next((p for p in tries if guarantee(game, p, risk.slack) >= enough), tries[1])
    else:
        promised = None if risk is None else risk.best_case_guarantee
        printed = (
            best_rounded_cover(game, exact, 4)
            if isinstance(exact, MemorylessStrategy)
            else rounded(exact, 3)
        )
        value, stated = earned(game, printed), report.shown[report.chosen.value]
        if value < float(stated) - tie and (less := figures(value, spread=spread)[0]) != stated:
            broken.append(f"earns only {less}")
    if risk is not None and promised is not None:
        kept = guarantee(game, printed, risk.slack)
        if kept < float(figure_below(promised, spread)) - tie:
            broken.append(f"guarantees only {figure_below(kept, spread)}")
    if broken:
        return printed, f" As rounded here it {' and '.join(broken)}; --out saves it exactly."
    return printed, ""


def _memory_one_table(strategy: Strategy, guarded: list[int], names: Sequence[str]) -> list[str]:
    attacks = {k: short_name(names[k]) for k in guarded}
    # A ZD strategy that guards one of its own targets answers all other attacks alike.
    if others := [k for k in range(len(names)) if k not in guarded]:
        attacks[others[0]] = "(any other)" if len(others) > 1 else short_name(names[others[0]])
    rows = [("guarded", "attacked", "guard next")]
    for i in guarded:
        moves = [
            (name, _mixture(strategy.probabilities(i, j), names)) for j, name in attacks.items()
        ]
        if len({move for _, move in moves}) == 1:
            moves = [("(any)", moves[0][1])]
        rows += [(attacks[i], *move) for move in moves]
    return _aligned(rows)


def _ledger_table(ledger: Ledger, names: Sequence[str]) -> list[str]:
    top = f"{ledger.gift_from:g}"
    columns = [["credit", "", *map(short_name, names)]]
    zones = "below 0", f"0 to under {top}", f"{top} or more"
    for zone, cover, steps, invited in zip(zones, ledger.covers, ledger.steps, ledger.invitations):
        added = [f"{step:+g}{'*' * (k == invited)}" for k, step in enumerate(steps)]
        pairs = zip(["guard", *map(_percent, cover)], ["add", *added])
        columns.append([zone, *_aligned(list(pairs))])
    return _aligned(list(zip(*columns)), gap=4)


def _aligned(rows: Sequence[Sequence[str]], gap: int = 2) -> list[str]:
    widths = [max(map(len, column)) + gap for column in zip(*rows)]
    return ["".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _mixture(chances: Array, names: Sequence[str]) -> str:
    if len(played := np.flatnonzero(chances).tolist()) == 1:
        return short_name(names[played[0]])
    return ", ".join(f"{short_name(names[k])} {_percent(chances[k])}" for k in played)


def _in_a_sentence(name: str, percent: str) -> str:
    """Brackets keep a name such as "server 2" from running into its chance."""
    return f"{short_name(name)} {f'({percent})' if name[-1:].isdigit() else percent}"


def _percent(chance: float) -> str:
    return f"{(100 * decimal_of(chance)).normalize():f}%"
