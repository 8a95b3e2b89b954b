"""The best cover for a slope, and what it offers. See `slopes` for the words. O(K log K)."""

import numpy as np

from ..model.arrays import Array
from ..model.plane import Plane
from ..one_shot.filling import ABSENCE, COVER, Needs
from .slopes import needs_of


def offers_without_memory(plane: Plane, guards: int, slopes: Array) -> Array:
    """For each slope, the most of (least score) + slope * (attacker's best) over all covers."""
    return np.array([_Baits(plane, guards, slope).best()[0] for slope in slopes])


def best_offering_cover(plane: Plane, guards: int, slope: float) -> Array:
    """A cover that makes the offer of `offers_without_memory`."""
    baits = _Baits(plane, guards, slope)
    _, target, level = baits.best()
    least, most = _cover_range(baits.needs, level)
    if baits.lure[target] > 0:
        least[target] = most[target] = min(most[target], guards - least.sum() + least[target])
    else:
        least[target] = most[target] = max(least[target], guards - most.sum() + most[target])
    return _cover_between(least, most, guards)


def maximin_cover(plane: Plane, guards: int, slope: float) -> Array:
    """The cover whose least score is highest."""
    needs = needs_of(plane, slope)
    level = float(needs.highest_level(guards)) - _rounding(slope)
    return _cover_between(*_cover_range(needs, level), guards)


def _rounding(slope: float) -> float:
    """How far floating point may misplace a score."""
    return 4e-15 * (1 + slope)


def _cover_range(needs: Needs, level: float) -> tuple[Array, Array]:
    """The least and the most cover that keep each target's score at `level`."""
    cover, absence = np.minimum(needs.at(level), 1)
    return cover, 1 - absence


def _cover_between(least: Array, most: Array, guards: int) -> Array:
    """Meet every need, and share out the guards that are left in proportion to the room."""
    room = most - least
    share = (guards - least.sum()) / room.sum() if room.any() else 0
    return np.clip(least + share * room, 0, 1)


class _Baits:
    """Each target as the one to be attacked, made as tempting as a level of the score allows.

    A bait's worth is the level plus slope times the attacker's payoff there. It is concave and
    piecewise linear in the level, so intersecting two tangents soon finds its peak.
    """

    def __init__(self, plane: Plane, guards: int, slope: float) -> None:
        self.needs = needs_of(plane, slope)
        self.rounding = _rounding(slope)
        self.highest = float(self.needs.highest_level(guards)) - self.rounding
        self.lure = slope * (plane.covered[:, 1] - plane.uncovered[:, 1])
        self.least = slope * np.minimum(plane.covered[:, 1], plane.uncovered[:, 1])
        self.guards = guards
        self.cover = self.needs.filling(COVER, self.highest)
        self.absence = self.needs.filling(ABSENCE, self.highest)

    def worth(self, targets: Array, level: Array) -> tuple[Array, Array]:
        """Each bait's worth at its own level, and the derivative by that level."""
        lure = self.lure[targets]
        rate = np.where(lure > 0, 1, -1) * np.copysign(
            self.needs.rate[targets], self.needs.rise[targets]
        )
        rate *= level > self.needs.base[targets]
        own = (level - self.needs.base[targets]) * rate
        # It gets what tempts the attacker, cover or absence, until it or the others run short.
        taken, change = np.where(lure > 0, self.cover.total(level), self.absence.total(level))
        spare = np.where(lure > 0, self.guards, len(self.lure) - self.guards) - taken
        by_others, by_itself = spare + np.maximum(own, 0), 1 + np.minimum(own, 0)
        change = np.where(by_others < by_itself, np.maximum(rate, 0) - change, np.minimum(rate, 0))
        given = np.minimum(by_others, by_itself)
        return level + self.least[targets] + np.abs(lure) * given, 1 + np.abs(lure) * change

    def best(self) -> tuple[float, int, float]:
        """A bound on every bait's worth; the bait and the level that meet it, but for rounding."""
        most = self.least + np.abs(self.lure)
        sample = np.append(np.arange(0, len(most), 64), most.argmax())
        sure = self.worth(sample, np.full(len(sample), self.highest))[0].max() - self.highest
        targets = np.flatnonzero(most >= min(sure - 1e-6, most.max()))
        level = np.full(len(targets), self.highest)
        # A tangent is (level, worth, derivative). At the lowest score no target needs anything.
        lowest = np.full(len(targets), min(self.needs.base.min(), self.highest))
        left = right = np.array([lowest, lowest + most[targets], np.ones(len(targets))])
        best, close = (-np.inf, 0, 0.0), 1e-11 + 4 * self.rounding
        while len(targets):
            worth, change = tangent = self.worth(targets, level)
            if worth.max() > best[0]:
                best = float(worth.max()), int(targets[worth.argmax()]), level[worth.argmax()]
            left = np.where(change >= 0, [level, *tangent], left)
            right = np.where((change < 0) | (level == self.highest), [level, *tangent], right)
            width, bend = right[0] - left[0], left[2] - right[2]
            step = (right[1] - right[2] * width - left[1]) / np.where(bend > 0, bend, np.inf)
            step = np.clip(step, 0, width)
            level = left[0] + np.clip(step, self.rounding, width - self.rounding)
            hopeful = left[1] + left[2] * step > best[0] + close
            targets, level = targets[hopeful], level[hopeful]
            left, right = left[:, hopeful], right[:, hopeful]
        return best[0] + close + self.rounding, best[1], best[2]
