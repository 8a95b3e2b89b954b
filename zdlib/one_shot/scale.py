"""Whether a game's payoffs differ too much in size for ties to be judged by the tolerance.

A *giant* is a payoff so much larger than that player's others that the tolerance would blur those.
This module alone decides what follows: `plane_of` lets the game pass, warns, or refuses it.
"""

import warnings
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Array
from ..model.game import (
    PAYOFF_COLUMNS,
    SecurityGame,
    given_payoffs,
    name_targets,
    require_game,
    unchecked_plane,
)
from ..model.limits import ROUNDING, SPECK, TOLERANCE, require_table
from ..model.matrix_game import AnyGame, MatrixGame, require_any_game
from ..model.plane import PayoffTable, Plane, unit_tables
from .best_cover import best_cover
from .precise_cover import precise_cover

#: Beyond this ratio, routines that judge ties by the tolerance refuse the game.
MAX_RATIO = 1e6

#: Beyond this one, a giant's small effects on other targets can fall within the tolerance.
SAFE_RATIO = 1e4

_FEW_TARGETS = 1000  # up to here, many-digit arithmetic takes a fraction of a second

#: How a refusal ends for a Python caller.
WAY_OUT = "Bring the sizes closer, or use one_shot_sse, which is right at any scale."


class ScaleTooWide(ValueError):
    """One payoff dwarfs the others, so that floating point cannot rank those reliably."""


class ScaleInDoubt(UserWarning):
    """A payoff is so small that the tolerance takes it for 0."""


class Giant(NamedTuple):
    position: int
    rest: float  # the range of the payoffs that it dwarfs
    is_certain: bool  # if not, those may just be a few near ties at zero
    is_varied: bool  # they differ in size, so a tie between them is false


def plane_of(game: SecurityGame) -> Plane:
    """The game's unit plane, unless the tolerance would mislead in it. If it only may, warn."""
    if why := scale_of(game).why_too_wide:
        raise ScaleTooWide(why)
    if doubt := scale_of(game).doubt:
        warnings.warn(doubt, ScaleInDoubt, stacklevel=3)
    return unchecked_plane(game)


def tables_of(game: MatrixGame) -> list[PayoffTable]:
    """`plane_of` for a matrix game: a table for each kind of attacker."""
    ours = [*game.defender, -game.moving_cost[game.moving_cost > 0]]
    for whose, parts in ("defender", ours), *(("attacker", [u_a]) for u_a in game.attacker):
        payoffs = np.concatenate([part.ravel() for part in parts])
        if (giant := _find_giant(payoffs, MAX_RATIO)) and giant.is_certain:
            raise ScaleTooWide(
                f"The scale of the payoffs defeats this computation: the {whose}'s "
                f"{payoffs[giant.position]:g} is over a million times many of its others, which "
                "it would blur. Bring the sizes closer."
            )
    return unit_tables(game.defender, game.attacker, game.moving_cost)


def table_of(game: AnyGame) -> PayoffTable:
    """Every round of a game with one kind of attacker."""
    positions, attacks = map(range, require_any_game(game).shape)
    if isinstance(game, MatrixGame):
        return tables_of(game)[0]
    require_table(game.n_targets)
    return plane_of(game).table(positions, attacks)


def require_true_ties(game: AnyGame, differences: ArrayLike) -> None:
    """Refuse an answer that takes real unit-plane `differences` for ties because of a giant."""
    sizes = np.abs(differences)
    is_blurred = ((sizes > ROUNDING) & (sizes <= TOLERANCE)).any()
    if is_blurred and isinstance(game, SecurityGame) and (why := scale_of(game).why_ties_mislead):
        raise ScaleTooWide(why)


def scale_of(game: SecurityGame) -> "Scale":
    """It is kept with the game, since judging it can take two solvers."""
    return vars(require_game(game)).setdefault("_scale", Scale(game))


class Scale:
    def __init__(self, game: SecurityGame) -> None:
        self._game = game

    @property
    def has_giants(self) -> bool:
        """Whether the sizes differ enough for many-digit arithmetic to be worth its time."""
        return any(self._giants)

    @cached_property
    def why_too_wide(self) -> str | None:
        """The message with which `plane_of` refuses the game, if it does."""
        found = [giant if giant and giant.is_certain else None for giant in self._find(MAX_RATIO)]
        # Short of that, the tolerance is let stand unless it is seen to mislead.
        if not any(found) and self._game.n_targets <= _FEW_TARGETS and self.has_giants:
            plane = unchecked_plane(self._game)
            rough = plane.in_game_units(best_cover(plane)[1])[0]
            precise = precise_cover(given_payoffs(self._game), 1, self.ordinary_range(1)).optimum
            if abs(rough - precise) > 1e-6 * self.ordinary_range(0) + SPECK * plane.scale[0]:
                found = self._giants
        return self._blame(found)

    @cached_property
    def doubt(self) -> str | None:
        """A remark on a payoff that may be taken for 0, in a game that is not refused."""
        for player, spread in enumerate(unchecked_plane(self._game).scale):
            sizes = np.abs(self._game.payoffs[2 * player :][:2]).ravel()
            tiny = np.flatnonzero((sizes > SPECK * spread) & (sizes <= TOLERANCE * spread))
            if len(tiny) and not self.why_too_wide:
                return (
                    f"{self._quoted(player, tiny[0])}, under a billionth of that player's range, "
                    "so it may be taken for 0. If it matters, bring the sizes closer."
                )
        return None

    def ordinary_range(self, player: int) -> float:
        """The range of the defender's (0) or the attacker's (1) payoffs, without the giants."""
        giant = self._giants[player] and self._find(SAFE_RATIO)[player]
        return giant.rest if giant else float(unchecked_plane(self._game).scale[player])

    @property
    def why_ties_mislead(self) -> str | None:
        is_certain = any(giant.is_certain or giant.is_varied for giant in self._giants if giant)
        return self._blame(self._giants) if is_certain else None

    @cached_property
    def _giants(self) -> list[Giant | None]:
        return self._find(SAFE_RATIO, share=0 if self._game.n_targets <= _FEW_TARGETS else 0.25)

    def _find(self, ratio: float, share: float = 0.25) -> list[Giant | None]:
        payoffs = self._game.payoffs
        return [_find_giant(np.concatenate(payoffs[k : k + 2]), ratio, share) for k in (0, 2)]

    def _blame(self, giants: list[Giant | None]) -> str | None:
        for player, giant in enumerate(giants):
            if giant:
                return (
                    "The scale of the payoffs defeats this computation: "
                    f"{self._quoted(player, giant.position)}. Ties are judged to a billionth of "
                    f"that player's range, which blurs its smaller payoffs. {WAY_OUT}"
                )
        return None

    def _quoted(self, player: int, position: int) -> str:
        side, target = divmod(position, self._game.n_targets)
        column, name = 2 * player + side, name_targets(self._game, [target])
        return f"{PAYOFF_COLUMNS[column]} of {name} is {self._game.payoffs[column][target]:g}"


def _find_giant(payoffs: Array, ratio: float, share: float = 0.25) -> Giant | None:
    """The largest of one player's `payoffs`, if it is over `ratio` times a `share` of the others.

    Those must differ among themselves, or there is nothing to blur. Sizes alone cannot tell
    (0, 1e-9, 1, 2), which has two close payoffs, from (0, 1, 1e9, 2e9), which has two giants. So
    where the largest payoff is modest, it has to dwarf most of the others, not just a `share`.
    Even then they could be zeros with a nudge. We rule that out if there are many, or if their
    sizes differ and are all within ten times the tolerance, which would then blur the whole game.
    """
    for centre in (0.0, np.partition(payoffs, len(payoffs) // 2)[len(payoffs) // 2]):
        sizes = np.abs(payoffs - centre)
        largest = sizes.max()
        is_large = largest > ratio
        if centre and not is_large:
            break
        rounding = 1e-15 * max(abs(centre), 0 if is_large else largest)
        dwarfed = sizes < largest / ratio
        if not dwarfed.any() or (rest := float(np.ptp(payoffs[dwarfed]))) <= 2 * rounding:
            continue
        if centre:  # the others are huddled round a number that is large itself
            counts = dwarfed.mean() > 0.5
        else:
            part = dwarfed[sizes > rounding].mean()
            counts = part >= share if is_large else part > 0.5
        if counts:
            small = sizes[dwarfed & (sizes > rounding)]
            is_varied = len(small) > 1 and np.ptp(small) > 2 * rounding
            is_blurred = is_varied and small.max() <= 10 * TOLERANCE * largest
            is_certain = largest > SAFE_RATIO or len(payoffs) > 100 or is_blurred
            return Giant(int(sizes.argmax()), rest, bool(is_certain), bool(is_varied))
    return None
