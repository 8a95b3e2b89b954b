"""Seeded play, round by round."""

import operator
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Array, require_count
from ..model.chances import as_strategy, checked_start, require_fit_for_matrix
from ..model.matrix_game import AnyGame, MatrixGame, require_any_game
from ..model.strategies import Round, Strategy, checked_target, require_memory_one

#: A player with any memory: ``player(history, rng)`` returns its next target.
Player = Callable[[Array, np.random.Generator], int]


class Play(NamedTuple):
    """Round by round: the guards' targets and then the attacker's, and each player's payoff."""

    moves: Array
    defender: Array
    attacker: Array


def simulate(
    game: AnyGame | Callable[[int], AnyGame],
    defender: ArrayLike | Player,
    attacker: ArrayLike | Player,
    rounds: int,
    *,
    seed: int | np.random.Generator = 0,
    start: tuple[int, int] = (0, 0),
) -> Play:
    """Play the repeated game.

    Parameters
    ----------
    game : SecurityGame, MatrixGame or callable
        The game, or a function that gives the game of round t = 0, 1, ...
    defender, attacker : strategy or callable
        A memory-one strategy, or a function ``player(history, rng)`` that returns the next target.
        In round t, `history` is a read-only (t + 1, 2) array: `start`, then each round so far.
        The defender may also be a ledger, which begins at its own ``.start``. If it has N guards,
        `history` and ``.moves`` have N + 1 columns, and the attacker's is the last.
    rounds : int
    seed : int or numpy.random.Generator
    start : (int, int)
        The defender's and the attacker's targets before the first round. It earns no payoff.

    Returns
    -------
    Play
        ``.moves``, and each round's payoffs as ``.defender`` and ``.attacker``.

    Examples
    --------
    >>> from zdlib import SecurityGame
    >>> game = SecurityGame([1, 2], [-1, -3], [-1, -2], [1, 4])
    >>> always_1 = lambda history, rng: 1
    >>> follow = lambda history, rng: history[-1, 1]
    >>> simulate(game, follow, always_1, rounds=3).defender.tolist()
    [-3.0, 2.0, 2.0]
    """
    require_count(rounds, "rounds")
    game_at = game if callable(game) else lambda _: game
    today = require_any_game(game_at(0))
    shape, previous = today.shape, checked_start(start, today.shape)
    defending, guards = _as_player(defender, shape, "defender", previous)
    if isinstance(today, MatrixGame) and not callable(defender):
        require_fit_for_matrix(as_strategy(defender, shape, "defender"))
    attacking, _ = _as_player(attacker, shape, "attacker", previous, guards)
    rng = np.random.default_rng(seed)
    moves = np.empty((operator.index(rounds) + 1, guards + 1), dtype=np.intp)
    moves[0, :-1], moves[0, -1] = previous
    history = moves.view()
    history.flags.writeable = False
    payoffs = np.empty((2, rounds))
    for t in range(rounds):
        today = require_any_game(game_at(t)) if t else today
        if today.shape != shape:
            raise ValueError(f"The game of round {t} has {today.shape[0]} targets, not {shape[0]}.")
        moves[t + 1, :-1] = defending(history[: t + 1], rng)
        moves[t + 1, -1:] = attacking(history[: t + 1], rng)
        payoffs[:, t] = today.round_payoffs(moves[t, :-1], moves[t + 1, :-1], moves[t + 1, -1])
    return Play(moves[1:], *payoffs)


def _as_player(
    given: ArrayLike | Player, shape: tuple[int, int], role: str, previous: Round, guards: int = 1
) -> tuple[Callable[[Array, np.random.Generator], ArrayLike], int]:
    """A function from the history to the round's targets, and how many those are."""
    if callable(given):
        size = shape[role == "attacker"]
        return lambda history, rng: checked_target(
            given(history, rng), size, f"The {role}'s move in round {len(history) - 1}"
        ), 1
    strategy = as_strategy(given, shape, role)
    if role == "attacker":
        _require_fit_to_attack(strategy, guards)
    state = strategy.first_state(previous)

    def player(history: Array, rng: np.random.Generator) -> Array:
        nonlocal state
        if len(history) > 1:
            state = strategy.next_state(state, history[-1, 0], history[-1, -1])
        return strategy.choose(state, rng)

    return player, strategy.guards


def _require_fit_to_attack(strategy: Strategy, guards: int) -> None:
    if strategy.memory == "credit":
        raise ValueError("A ledger is a strategy for the defender, not for the attacker.")
    require_memory_one(strategy, "The attacker's strategy")
    if guards > 1 and strategy.memory != "nothing" and np.ptp(np.asarray(strategy), axis=0).any():
        raise ValueError(
            f"The attacker's strategy goes by the one target that was guarded, but there are "
            f"{guards} guards. Pass a cover, or a function of the history."
        )
