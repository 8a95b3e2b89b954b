"""Long-run averages of a Markov chain, whether reducible, periodic or nearly reducible.

The functions here take arrays of floats or of `Decimal`s alike.
"""

import math
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ..model.arrays import Array
from ..model.chances import as_rows
from ..model.limits import MAX_PRECISE_STATES, TooLarge, require_states
from ..model.matrix_game import AnyGame, MatrixGame, require_any_game

_BLOCK = 24


class Utilities(NamedTuple):
    """Long-run average payoffs, each a (K, K) array with one value per start state."""

    defender: Array
    attacker: Array


class Averages(NamedTuple):
    gain: Array  # (n, m) long-run average of each reward, by start state
    bias: Array  # (n, m) total excess over the gain, until an anchor state is reached
    horizon: float  # the longest expected wait for an anchor: rounding in `bias` grows with it


def long_run_utilities(game: AnyGame, defender: ArrayLike, attacker: ArrayLike) -> Utilities:
    """Both players' long-run average payoffs, from every start state.

    Parameters
    ----------
    game : SecurityGame or MatrixGame
    defender, attacker : (K, K, K) array_like
        Memory-one strategies.

    Returns
    -------
    Utilities
        ``.defender[i, j]`` and ``.attacker[i, j]``, for play that starts from the round (i, j).

    Examples
    --------
    >>> from zdlib import SecurityGame
    >>> game = SecurityGame([1, 2], [-1, -3], [-1, -2], [1, 4])
    >>> coin = np.full((2, 2, 2), 0.5)
    >>> print(f"{long_run_utilities(game, coin, coin).defender[0, 0]:.2f}")
    -0.25
    """
    require_states(math.prod(shape := require_any_game(game).shape))
    p, q = as_rows(defender, shape, "defender"), as_rows(attacker, shape, "attacker")
    rewards = np.stack(game.payoff_matrices(), axis=-1).reshape(-1, 2)
    if isinstance(game, MatrixGame):
        rewards[:, 0] -= (p * game.moving_cost.repeat(shape[1], axis=0)).sum(axis=1)
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            if p[p > 0].min() * q[q > 0].min() < 1e-290:
                raise FloatingPointError
            gain = averages(joint_chain(p, q), rewards).gain
            if not np.isfinite(gain).all():
                raise FloatingPointError
    except FloatingPointError:
        require_precise(len(p))
        chain = joint_chain(to_decimal(p), to_decimal(q))
        gain = averages(chain, to_decimal(rewards)).gain.astype(float)
    return Utilities(*gain.T.reshape(2, *shape))


def to_decimal(array: Array) -> Array:
    return np.frompyfunc(Decimal, 1, 1)(array.astype(object))


def require_precise(n_states: int) -> None:
    if n_states > MAX_PRECISE_STATES:
        raise TooLarge(
            f"This chain of {n_states:,} states mixes too slowly for floating point, and the limit "
            f"for many-digit arithmetic is {MAX_PRECISE_STATES} states."
        )


def joint_chain(p: Array, q: Array) -> Array:
    chain = (p[:, :, None] * q[:, None, :]).reshape(len(p), -1)
    return chain / chain.sum(axis=1, keepdims=True)


def averages(chain: Array, rewards: Array) -> Averages:
    """Gain and bias of each column of `rewards`, by cutting play at one anchor state per class."""
    require_states(len(chain))
    anchors = _anchors(chain)
    rest = np.setdiff1d(np.arange(len(chain)), anchors)
    inner, exits = chain[np.ix_(rest, rest)], chain[np.ix_(rest, anchors)]
    leak = exits.sum(axis=1)
    clocked = np.column_stack([np.ones_like(rewards[:, 0]), rewards])

    solved = _until_exit(inner, leak, np.column_stack([exits, clocked[rest]]))
    ends_at, collected = solved[:, : len(anchors)], solved[:, len(anchors) :]
    per_cycle = clocked[anchors] + chain[np.ix_(anchors, rest)] @ collected

    gain, bias = np.zeros_like(rewards), np.zeros_like(rewards)
    gain[anchors] = per_cycle[:, 1:] / per_cycle[:, :1]
    if len(anchors) == 1:
        gain[rest] = gain[anchors]
        bias[rest] = collected[:, 1:] - collected[:, :1] * gain[anchors]
    else:
        gain[rest] = ends_at @ gain[anchors]
        bias[rest] = _until_exit(inner, leak, (rewards - gain)[rest])
    return Averages(gain, bias, float(collected[:, 0].max(initial=1)))


def _anchors(chain: Array) -> Array:
    """One often-visited state from each recurrent class."""
    possible = chain > 0
    graph: Any = csr_array(possible)
    _, component = connected_components(graph, connection="strong")
    leaves = (possible & (component[:, None] != component)).any(axis=1)
    anchors = []
    for label in np.setdiff1d(component, component[leaves]):
        members = np.flatnonzero(component == label)
        moves = chain[np.ix_(members, members)].astype(float)
        np.fill_diagonal(moves, 0)
        rate = moves.sum(axis=1) + 1e-100
        visits = np.ones(len(members))
        for _ in range(8):
            visits = (visits + (visits / rate) @ moves) / 2
        anchors.append(members[np.argmax(visits / rate)])
    return np.array(anchors)


def _until_exit(moves: Array, leak: Array, rewards: Array) -> Array:
    """Expected `rewards` collected until the chain leaks out: solves (I - moves) x = rewards.

    This is the elimination of Grassmann, Taksar and Heyman. Each pivot is a sum of chances of
    leaving, never 1 minus a chance of staying, so a chance of 1e-13 keeps all its digits.
    """
    n = len(moves)
    work = np.column_stack([moves, leak, rewards])
    if n <= _BLOCK:
        for k in range(n):
            row = work[k, k + 1 :] / work[k, k + 1 : n + 1].sum()
            work[:, k + 1 :] += work[:, k, None] * row
            work[k, k + 1 :] = row
        return work[:, n + 1 :]
    half = n // 2
    first = _until_exit(work[:half, :half], work[:half, half : n + 1].sum(1), work[:half, half:])
    folded = work[half:, half:] + work[half:, :half] @ first
    m = n - half
    second = _until_exit(folded[:, :m], folded[:, m], folded[:, m + 1 :])
    return np.concatenate([first[:, m + 1 :] + first[:, :m] @ second, second])
