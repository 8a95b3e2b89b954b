"""The type of every strategy that the library returns, and short ways to make one."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .model.arrays import real_array
from .model.chances import plan_from, require_guards, without_rounding
from .model.game import SecurityGame, require_game
from .model.inputs import by_name, labels_of
from .model.running_totals import Ledger
from .model.strategies import Strategy, TableStrategy

__all__ = ["Ledger", "Strategy", "from_cover", "from_press_dyson"]


def from_cover(cover: Any, game: SecurityGame | None = None, *, guards: int = 1) -> Strategy:
    """The memoryless strategy, for either player, that plays target k with chance ``cover[k]``.

    Parameters
    ----------
    cover : (K,) array_like, dict or pandas.Series
        Chances that sum to `guards`.
    game : SecurityGame, optional
        Needed for a dict or a Series, which is matched to the targets' names.
    guards : int
        With more than one, the result is a plan such as `one_shot_sse` returns.

    Examples
    --------
    >>> game = SecurityGame([1, 2], [-1, -3], [-1, -2], [1, 4], names=["web", "mail"])
    >>> from_cover({"mail": 0.75, "web": 0.25}, game).cover.tolist()
    [0.25, 0.75]
    """
    if game is None and (labels := labels_of(cover)) is not None:
        if not all(label.isdecimal() for label in labels):
            raise ValueError("A labelled cover is matched by name: pass from_cover(cover, game).")
        cover = by_name(cover, [str(k) for k in range(len(labels))], "The cover")
    elif game is not None:
        cover = by_name(cover, require_game(game).names, "The cover")
    chances = real_array(cover, "The cover")
    if chances.ndim != 1 or len(chances) < 2 or (game and len(chances) != game.n_targets):
        raise ValueError(
            f"The cover must list one chance per target, but has shape {chances.shape}."
        )
    require_guards(guards, len(chances))
    total = round(chances.sum())
    if total != guards and total > 0 and abs(chances.sum() - total) < 0.025 and chances.min() >= 0:
        advice = f"pass guards={total}" if chances.max() <= 1 else "give chances from 0 to 1"
        raise ValueError(
            f"The cover must sum to the number of guards, {guards}, but sums to "
            f"{chances.sum():.12g}: {advice}."
        )
    return plan_from(without_rounding(chances, guards), guards)


def from_press_dyson(chances: ArrayLike, player: str = "defender") -> Strategy:
    """The two-target strategy with Press and Dyson's vector ``(p_CC, p_CD, p_DC, p_DD)``.

    These are the chances of cooperating, which is playing target 0, after each outcome. As in
    their paper and in Axelrod, the player's *own* last move comes first, so say whether `player`
    is the "defender" or the "attacker".

    Examples
    --------
    Tit-for-tat copies the other player, who here is the defender:

    >>> from_press_dyson((1, 0, 1, 0), "attacker").probabilities(defended=1, attacked=0).tolist()
    [0.0, 1.0]
    """
    if player not in ("defender", "attacker"):
        raise ValueError(f'player must be "defender" or "attacker", but is {player!r}.')
    label = "The vector (p_CC, p_CD, p_DC, p_DD)"
    first = real_array(by_name(chances, ["CC", "CD", "DC", "DD"], label), label)
    if first.shape not in ((4,), (2, 2)):
        raise ValueError(f"{label} must hold 4 chances, but has shape {first.shape}.")
    table = without_rounding(np.stack([first, 1 - first], axis=-1).reshape(2, 2, 2))
    if table.min() < 0:
        raise ValueError(f"{label} must hold chances from 0 to 1, but is {first.tolist()}.")
    return TableStrategy(table if player == "defender" else table.transpose(1, 0, 2).copy())
