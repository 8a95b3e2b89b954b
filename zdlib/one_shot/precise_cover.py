"""The one-shot equilibrium for payoffs of very different sizes, in many-digit arithmetic.

Ties are exact here. Beside a payoff of 1e12, the last digit of a float chance can turn the
attacker, so each chance is rounded in the direction that keeps the attacker on its bait.
"""

import math
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import Array
from ..model.limits import TOLERANCE
from .best_cover import best_baits, concession, unguardable_level
from .filling import Needs

#: Every chance is a whole number of ticks of this many: a float holds it, and any sum, exactly.
_TICKS = 2**53
_BAITS_TRIED = 8


class PreciseCover(NamedTuple):
    cover: Array
    value: float
    attacker_value: float
    optimum: float  # above `value` only if no float chances were found that attain it


def precise_cover(payoffs: Array, guards: int, attacker_range: float) -> PreciseCover:
    """The equilibrium for (4, K) `payoffs`: Fractions, or floats, which are read as printed.

    `attacker_range` is the range of the attacker's payoffs without the giants.
    """
    by_player = payoffs.reshape(2, -1)
    digits = max(map(_digits_spanned, by_player.astype(float)))
    with localcontext(Context(prec=4 * digits + 70)):
        numbers = np.frompyfunc(_decimal, 1, 1)(by_player)
        origin = numbers.min(axis=1)
        scale = np.array([span or Decimal(1) for span in numbers.max(axis=1) - origin])
        dc, du, ac, au = ((numbers - origin[:, None]) / scale[:, None]).reshape(4, -1)
        slack, rounding = Decimal(10) ** -(2 * digits + 45), Decimal(10) ** -(3 * digits + 55)

        def in_game_units(payoff: Decimal, player: int) -> float:
            # Rounding far below the payoffs' last digit removes the trace of `slack`.
            places = digits + 30 - scale[player].adjusted()
            return float(round(origin[player] + scale[player] * payoff, places)) + 0.0

        needs, gain = Needs(-ac, -au, 0), dc - du
        if guards == len(gain):
            baits, possible = np.ones_like(gain), ac == ac.max()
        else:
            baits, possible = best_baits(needs, gain, guards, slack, rounding)
        values, levels = du + gain * baits, au - needs.rise * baits
        best = values[possible].max()
        optimum = in_game_units(best, 0)

        # Of equally good baits, the one that loses least to a tick comes first.
        ranked = np.flatnonzero(possible)
        ranked = ranked[np.argsort((np.abs(gain) / _TICKS - values)[ranked], kind="stable")]
        tie = Decimal(attacker_range * TOLERANCE) / scale[1]
        for bait in ranked[:_BAITS_TRIED]:
            for allowance in (slack, tie / 10**5, tie / 2):
                ticks = _realised(needs, guards, bait, baits[bait], gain, allowance)
                if ticks is not None:
                    is_best = (best - values[bait]) * _TICKS <= abs(gain[values == best]).max()
                    value = optimum if is_best else in_game_units(values[bait], 0)
                    cover = ticks.astype(float) / _TICKS
                    return PreciseCover(cover, value, in_game_units(levels[bait], 1), optimum)

        # The equilibrium rests on a tie between giants that floats cannot hold.
        bait = ranked[0]
        ticks = _realised(needs, guards, bait, baits[bait], gain, Decimal(4) / _TICKS)
        assert ticks is not None, "this allowance is worth more than a tick at every target"
        earned, levels = du + gain * ticks / _TICKS, au + (ac - au) * ticks / _TICKS
        value = min(in_game_units(earned[levels >= levels.max() - tie].max(), 0), optimum)
        attacker_value = in_game_units(levels.max(), 1)
        return PreciseCover(ticks.astype(float) / _TICKS, value, attacker_value, optimum)


def _decimal(payoff: Any) -> Decimal:
    if isinstance(payoff, Fraction):
        return Decimal(payoff.numerator) / payoff.denominator
    return Decimal(str(payoff))


def _digits_spanned(payoffs: Array) -> int:
    """How many powers of ten lie between the payoffs' range and their least difference."""
    steps = np.diff(np.unique(payoffs))
    return math.ceil(math.log10(np.ptp(payoffs)) - math.log10(steps.min())) if len(steps) else 0


def _realised(
    needs: Needs, guards: int, bait: int, chance: Any, gain: Array, allowance: Decimal
) -> Array | None:
    """Chances in ticks, under which no rival beats the bait by more than `allowance`; or None."""
    size, round_up = len(gain), np.frompyfunc(math.ceil, 1, 1)
    # Each rival may take a tick, which the bait has to concede.
    for shift in sorted({0, 1, size // 2, size, 4 * size}):
        own = round(chance * _TICKS) + int(concession(gain[bait])) * shift
        if not 0 <= own <= _TICKS:
            return None
        level = needs.uncovered[bait] + needs.rise[bait] * Decimal(own) / _TICKS - allowance
        least, absent = (round_up(need * _TICKS) for need in needs.at(level))
        most = _TICKS - absent
        least[bait] = most[bait] = own
        room, left = most - least, guards * _TICKS - least.sum()
        if level <= unguardable_level(needs) and room.min() >= 0 and 0 <= left <= room.sum():
            # Shares of a running total, so that they add up to exactly what is left.
            return least + np.diff(left * room.cumsum() // (room.sum() or 1), prepend=0)
    return None
