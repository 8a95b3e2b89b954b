"""What a strategy earns against the worst attacker who is within a slack of its own best.

The long-run payoffs that attackers can reach against a strategy form a convex polygon. We never
list it: each kind of strategy only says which of its corners lies farthest in a given direction.
"""

import math
from collections.abc import Callable
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Array
from ..model.game import SecurityGame
from ..model.limits import TOLERANCE, require_table
from ..model.plane import Plane, best_mixture, hull_vertices, points_under
from ..model.strategies import Strategy, as_strategy
from ..one_shot.scale import plane_of, scale_of
from ..play.best_response import reply_to
from .ledger import DEBT, GIFT, PAYMENT, Ledger

#: From a direction in the unit plane to the (starts, 2) reachable points farthest along it.
Farthest = Callable[[Array], Array]


class WorstCase(NamedTuple):
    point: Array  # the guarantee and the attacker's best, from the worst start, in the unit plane
    tie_cost: float  # how far beyond the slack the attacker was let go, to count a near tie


def guarantee(game: SecurityGame, defender: ArrayLike, slack: float) -> float:
    """The least that the defender earns if the attacker is within `slack` of its own best.

    The attacker may use any memory, and play starts wherever is worst. At slack 0 the attacker is
    optimal, but ties go against the defender. If each of the attacker's payoffs may be misjudged
    by e, a slack of 2e covers that.

    Parameters
    ----------
    game : SecurityGame
    defender : strategy
        Any memory-one strategy, a plan for several guards, or a ledger, even one built for other
        payoffs. A table has the size limits of `best_response`; the other kinds have none.
    slack : float
        0 or more, in the attacker's payoff per round.

    Returns
    -------
    float
        The defender's long-run average: exact, not a bound.

    Examples
    --------
    >>> game = SecurityGame([1, 2], [-1, -1], [-1, -1], [1, 1])
    >>> print(f"{guarantee(game, np.full((2, 2, 2), 0.5), slack=0):.2f}")
    0.00
    """
    plane = plane_of(game)
    strategy = as_strategy(defender, game.n_targets, "defender", any_guards=True)
    worst = worst_case(plane, strategy, unit_slack(plane, slack))
    scale_of(game).require_true_ties(worst.tie_cost)
    return float(plane.in_game_units(worst.point)[0])


def unit_slack(plane: Plane, slack: float) -> float:
    """`slack`, checked, as a share of the attacker's range. At 1, anything is allowed."""
    if not (isinstance(slack, Real) and 0 <= slack < math.inf):
        raise ValueError(
            f"slack must be a finite number, 0 or more, in the attacker's units, but is {slack!r}."
        )
    return float(min(slack, plane.scale[1]) / plane.scale[1])


def worst_case(plane: Plane, strategy: Strategy, slack: float) -> WorstCase:
    if isinstance(strategy, Ledger):
        return _lowest(_against_ledger(plane, strategy), slack)
    if hasattr(strategy, "cover"):
        points = points_under(plane, strategy.cover)
        return _lowest(lambda direction: points[None, (points @ direction).argmax()], slack)
    if hasattr(strategy, "support"):
        try:
            return _lowest(_against_support(plane, strategy, list(strategy.support)), slack)
        except _StartMatters:
            pass
    require_table(strategy.n_targets)
    rows = np.asarray(strategy).reshape(-1, strategy.n_targets)
    return _lowest(_against_rows(rows, plane.covered, plane.uncovered), slack)


def _lowest(farthest: Farthest, slack: float) -> WorstCase:
    """For each start, close in on the polygon's edge that crosses the attacker's floor.

    `inside` is a corner that the attacker would accept, and `outside` one that it would not, but
    that is worse for the defender. The corner farthest beyond their chord replaces one of them.
    """
    inside = farthest(np.array([0.0, 1.0])).copy()
    outside = farthest(np.array([-1.0, 0.0])).copy()
    best = inside[:, 1].copy()
    floor = best - max(slack, TOLERANCE)
    is_open = (outside[:, 1] < floor) & (outside[:, 0] < inside[:, 0])
    inside[~is_open] = outside[~is_open]
    while is_open.any():
        chords = inside - outside
        chord = chords[is_open.argmax()]
        starts = is_open & (chords == chord).all(axis=1)
        direction = np.array([-chord[1], chord[0]]) / np.abs(chord).sum()
        corner = farthest(direction)
        beyond = (corner - inside) @ direction > 1e-15 - 1e-13 * direction[0]
        is_open[starts & ~beyond] = False
        accepted = corner[:, 1] >= floor
        inside[starts & beyond & accepted] = corner[starts & beyond & accepted]
        outside[starts & beyond & ~accepted] = corner[starts & beyond & ~accepted]

    defender, attacker = (inside - outside).T
    share = np.maximum(inside[:, 1] - (best - slack), 0) / np.where(attacker > 0, attacker, np.inf)
    values = inside[:, 0] - share * defender
    tie_cost = max(float((best - slack - inside[:, 1]).max()), 0)
    return WorstCase(np.array([values.min(), best[values.argmin()]]), tie_cost)


def _against_rows(rows: Array, covered: Array, uncovered: Array) -> Farthest:
    def farthest(direction: Array) -> Array:
        # Turn the plane until the direction is the attacker's payoff, and let it respond.
        x, y = direction / np.hypot(*direction)
        turn = np.array([[-y, x], [x, y]])
        return reply_to(rows, covered @ turn, uncovered @ turn).gain.reshape(-1, 2) @ turn

    return farthest


class _StartMatters(Exception):
    """Then starts outside a ZD strategy's support matter too, and its full table is needed."""


def _against_support(plane: Plane, strategy: Strategy, support: list[int]) -> Farthest:
    """Attacks outside the support all move a ZD strategy alike, so only their hull counts."""
    others = np.delete(np.arange(strategy.n_targets), support)
    if len(others):
        others = others[hull_vertices(plane.uncovered[others])]

    def farthest(direction: Array) -> Array:
        ranked = others[np.argsort(plane.uncovered[others] @ direction)]
        targets = [*support, *ranked[-1:]]
        rows = np.array([strategy.probabilities(i, j)[targets] for i in targets for j in targets])
        corners = _against_rows(rows, plane.covered[targets], plane.uncovered[targets])(direction)
        if np.ptp(corners @ direction) > TOLERANCE:
            raise _StartMatters
        return corners[:1]

    return farthest


def _against_ledger(plane: Plane, ledger: Ledger) -> Farthest:
    """The corners are attacks that can be repeated for ever, alone or in pairs that cancel.

    A step down from the payment zone cancels a step up from there or from debt. A step down from
    the gift zone cancels a step up from there or from the payment zone.
    """
    points, steps = points_under(plane, ledger.covers).reshape(-1, 2), ledger.steps.ravel()
    zone = np.arange(len(steps)) // ledger.n_targets
    steps = steps / np.abs(steps).max()
    alone = np.flatnonzero((steps == 0) | ((zone == GIFT) & (steps > 0)))
    families = [
        np.flatnonzero((zone == upper) | ((zone == lower) & (steps > 0)))
        for lower, upper in ((DEBT, PAYMENT), (PAYMENT, GIFT))
    ]

    def farthest(direction: Array) -> Array:
        reach = points @ direction
        corners = [points[alone[reach[alone].argmax()]]] if len(alone) else []
        for family in families:
            if len(pair := family[best_mixture(reach[family], steps[family])[1]]) == 2:
                weights = np.abs(steps[pair[::-1]])
                corners.append(weights @ points[pair] / weights.sum())
        return max(corners, key=lambda corner: corner @ direction)[None]

    return farthest
