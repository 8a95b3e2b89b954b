"""Exact running averages when the game, and the players' strategies, change on a schedule."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .model.arrays import Array, require_count
from .model.chances import as_rows, checked_start
from .model.game import SecurityGame
from .model.limits import TooLarge
from .play.markov import joint_chain

__all__ = ["running_average"]

Phase = tuple[SecurityGame, ArrayLike, ArrayLike]

_MAX_TARGETS = 36  # three moments for each pair of targets then fill a chain of the largest size
_MAX_MOMENTS = 30_000_000  # 240 MB


class RunningAverage(NamedTuple):
    """Entry t describes the defender's average payoff over the first t + 1 rounds."""

    mean: Array
    deviation: Array  # the standard deviation between runs


def running_average(
    phases: Sequence[Phase], period: int, rounds: int, *, start: tuple[int, int] = (0, 0)
) -> RunningAverage:
    """The mean and standard deviation of the defender's running average, without sampling.

    Parameters
    ----------
    phases : sequence of (game, defender, attacker)
        Games on the same K targets, up to 36, each with two memory-one strategies. They take turns,
        in a cycle. The last round of one phase is the memory with which the next begins.
    period : int
        The number of rounds in each turn.
    rounds : int
    start : (int, int)
        The defender's and the attacker's targets before the first round, as in `simulate`.

    Returns
    -------
    RunningAverage
        ``.mean`` and ``.deviation``, each (rounds,). A round takes O(K**4) time.

    Examples
    --------
    >>> game, coin = SecurityGame([1, 1], [-1, -1], [0, 0], [1, 1]), np.full((2, 2, 2), 0.5)
    >>> running_average([(game, coin, coin)], period=1, rounds=4).deviation.round(2).tolist()
    [1.0, 0.71, 0.58, 0.5]
    """
    require_count(period, "period")
    require_count(rounds, "rounds")
    if not len(phases):
        raise ValueError("phases must hold at least one (game, defender, attacker).")
    for n, phase in enumerate(phases):
        is_triple = isinstance(phase, Sequence) and len(phase) == 3
        if not (is_triple and isinstance(phase[0], SecurityGame)):
            raise ValueError(f"phases[{n}] must be (game, defender, attacker).")
    sizes = [game.n_targets for game, _, _ in phases]
    if len(set(sizes)) > 1:
        raise ValueError(f"Every phase must have the same number of targets, but K = {sizes}.")
    size = sizes[0]
    guarded, attacked = checked_start(start, (size, size))
    if size > _MAX_TARGETS:
        raise TooLarge(f"The games have {size:,} targets, but the limit is {_MAX_TARGETS}.")
    if rounds > (most := _MAX_MOMENTS // (3 * size**2)):
        raise TooLarge(f"rounds is {rounds:,}, but at K = {size} the limit is {most:,}.")

    # Centred payoffs keep the variance, a difference of two moments, from losing its digits.
    centre = float(np.mean([game.payoffs[:2] for game, _, _ in phases]))
    steps = [_step(*phase, centre) for phase in phases]
    moments = np.zeros((rounds + 1, 3 * size**2))
    moments[0, guarded * size + attacked] = 1
    for t, (before, after) in enumerate(pairwise(moments)):
        before.dot(steps[t // period % len(steps)], out=after)
    _, total, square = moments[1:].reshape(rounds, 3, -1).sum(axis=2).T
    played = np.arange(1, rounds + 1)
    variance = np.maximum(square - total**2, 0)
    return RunningAverage(centre + total / played, np.sqrt(variance) / played)


def _step(game: SecurityGame, defender: ArrayLike, attacker: ArrayLike, centre: float) -> Array:
    """One round's linear map on E[total**n; state], for n = 0, 1, 2 side by side."""
    p = as_rows(defender, game.shape, "defender")
    q = as_rows(attacker, game.shape, "attacker")
    chain = joint_chain(p, q)
    payoff, zero = game.payoff_matrices()[0].ravel() - centre, np.zeros_like(chain)
    return np.block(
        [
            [chain, chain * payoff, chain * payoff**2],
            [zero, chain, 2 * chain * payoff],
            [zero, zero, chain],
        ]
    )
