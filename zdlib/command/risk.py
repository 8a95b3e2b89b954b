"""What the best-case plan risks against an imperfect attacker, and the plan that is safe."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..model.game import SecurityGame
from ..model.limits import TooLarge
from ..model.solution import Solution
from ..model.strategies import Strategy
from ..one_shot.scale import ScaleTooWide, plane_of, scale_of
from ..play.guarantee import guarantee
from ..safety.safe import safe_strategy

#: Keeping a ledger has to gain this share of the defender's range.
CLEARLY_MORE = 0.01


class Slack(NamedTuple):
    """What ``--slack`` was given: the attacker's units, or a percentage of its payoff range."""

    number: float
    is_percent: bool

    def in_units(self, game: SecurityGame) -> float:
        if not self.is_percent:
            return self.number
        return float(min(self.number / 100, 1) * plane_of(game).scale[1]) or math.ulp(0)


DEFAULT_SLACK = Slack(1, is_percent=True)


@dataclass(frozen=True)
class Risk:
    slack: float
    is_asked: bool  # with --slack, so that the safe plan is the one to deploy
    best_case_guarantee: float | None  # None if that plan is too large, or too fine, to evaluate
    without_memory: Solution
    with_memory: Solution
    safe: Solution  # one of those two


def assess(game: SecurityGame, best_case: Strategy, asked: Slack | None, guards: int) -> Risk:
    slack = (asked or DEFAULT_SLACK).in_units(game)
    try:
        exposed = guarantee(game, best_case, slack)
    except (TooLarge, ScaleTooWide):
        exposed = None
    plain, best = (safe_strategy(game, slack, memory, guards=guards) for memory in (False, True))
    gain = (best.value - plain.value) / scale_of(game).ordinary_range(0)
    safe = best if best.strategy.memory != "nothing" and gain > CLEARLY_MORE else plain
    return Risk(slack, asked is not None, exposed, plain, best, safe)
