"""Theorem 3, repaired: a ZD strategy that earns as much as the SSE."""

import numpy as np

from ..model.arrays import Array
from ..model.game import SecurityGame, name_targets
from ..model.limits import TOLERANCE
from ..model.plane import Plane
from ..model.running_totals import CollinearZDStrategy
from ..model.solution import Candidate, Solution
from ..model.strategies import Strategy
from ..one_shot.best_cover import best_cover
from .construction import ladder, least_spread, place_phi
from .existence import enforceable, key_targets, plane_for_lines, plausible
from .lines import Gaps, NoZDStrategy, gaps_of_unit_line, lines_through


def ideal_zd(game: SecurityGame) -> Solution:
    """A ZD strategy that earns as much as the SSE, if one of two quick searches finds it.

    The first, in O(K), seeks a rising or level line through the defender's best payoff point. The
    attacker then wants the same outcome, and the strategy earns ``max(defender_covered)`` from
    every start. Every labelling of the targets and both signs of the line are considered.

    The second applies if all payoff points lie on one falling line, as in a zero-sum game. Every
    strategy is then ZD, and `one_shot_sse` gives the best. Both searches need Assumption 1.

    Raises
    ------
    NoZDStrategy
        If both fail. An ideal ZD strategy of another kind may exist: compare `optimal_zd` with
        `sse`.

    Examples
    --------
    >>> ideal_zd(SecurityGame([5, 2, 1], [0, -1, -2], [4, 0, 3], [1, -2, -4])).value
    5.0
    >>> zero_sum = SecurityGame([2, 5], [-3, -4], [-2, -5], [3, 4])
    >>> print(f"{ideal_zd(zero_sum).value:.4f}")
    -0.1429
    """
    plane = plane_for_lines(game)
    careless = np.flatnonzero(game.defender_covered <= game.defender_uncovered)
    if len(careless):
        raise NoZDStrategy(
            "ideal_zd searches under Assumption 1, defender_covered > defender_uncovered, which "
            f"fails at {name_targets(game, careless)}. optimal_zd does not need it."
        )
    is_best = plane.covered[:, 0] >= 1 - TOLERANCE
    trapped: list[int] = []
    for _, gaps, ends in enforceable(plane, _lines_through_best(plane, is_best)):
        goals = is_best & (gaps.covered == 0)
        # A trap is an end target that the line never lets the defender leave.
        off = np.flatnonzero(gaps.uncovered).tolist()
        traps = [end for end in ends if off == [end] and not (goals[end] or gaps.covered[end])]
        if goals.any() and not traps:
            goal = next((end for end in ends if goals[end]), int(goals.argmax()))
            strategy = _strategy_towards(goal, gaps, ends)
            return Candidate(strategy, plane.covered[goal], None).solution(plane, 1.0)
        trapped = trapped or traps
    if (solution := _if_zero_sum(plane)) is not None:
        return solution
    raise NoZDStrategy(_why_not(game, np.flatnonzero(is_best), trapped))


def _if_zero_sum(plane: Plane) -> Solution | None:
    """The SSE as a ZD strategy, if every payoff point lies on a falling line of the unit plane.

    Every strategy enforces that line, and interests conflict fully, so memory cannot help.
    """
    gaps = gaps_of_unit_line(plane, np.array([0.5, 0.5, -0.5]))
    if gaps.covered.any() or gaps.uncovered.any():
        return None
    cover, point = best_cover(plane)
    return Candidate(CollinearZDStrategy(cover, gaps.line), point, None).solution(plane, point[0])


def _lines_through_best(plane: Plane, is_best: Array) -> Array:
    """Plausible lines that do not fall, through a best covered point and a key point."""
    key, best = key_targets(plane), plane.covered[is_best]
    pivots = np.concatenate([plane.uncovered[key], plane.covered[key]])
    if len(best) == 1:
        batches = [(best.repeat(len(pivots) + 1, axis=0), np.vstack([pivots - best, [1, 0]]))]
    else:
        batches = [(best, pivot - best) for pivot in pivots] + [(best, best * 0 + [1, 0])]
    found = []
    for points, directions in batches:
        lines = lines_through(points, directions)
        lines = plausible(plane, key, lines[lines[:, 0] <= 0])
        if len(lines) > len(pivots) + 1:  # many tied targets: the two extreme slopes will do
            lines = lines[[lines[:, 0].argmin(), lines[:, 0].argmax()]]
        found.append(lines)
    return np.concatenate(found)


def _strategy_towards(goal: int, gaps: Gaps, ends: tuple[int, int]) -> Strategy:
    spread = least_spread(gaps)
    if spread == 0:
        return CollinearZDStrategy(1.0 * (np.arange(len(gaps.covered)) == goal), gaps.line)
    if goal in ends:
        return ladder(gaps, ends, place_phi(gaps, ends, spread))
    # Twice the spread, so that no step can jump over the goal in the middle.
    return ladder(gaps, (*ends, goal), place_phi(gaps, ends, 2 * spread))


def _why_not(game: SecurityGame, best: Array, trapped: list[int]) -> str:
    goal = f"the defender's best outcome, {name_targets(game, best)} hit while covered"
    if trapped:
        cause = (
            f"a rising line through that point can be enforced, but a defender who starts on "
            f"{name_targets(game, trapped)} could never leave"
        )
    elif (game.attacker_uncovered > game.attacker_covered).all():
        cause = (
            "being caught hurts the attacker at every target, so no enforceable line rises or is "
            "level"
        )
    else:
        cause = "no rising or level line through that point can be enforced"
    return (
        f"Found no ZD strategy that earns {goal}, from every start: {cause}. One may still match "
        "an SSE that is worth less; compare optimal_zd with sse."
    )
