"""Memory-one strategies: checking a table, and compact forms that need none."""

import operator
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .arrays import Array, real_array
from .inputs import how_to_pass_strategy
from .limits import SPECK, TOLERANCE, require_table


@dataclass(frozen=True, eq=False, repr=False)
class Strategy(ABC):
    """A memory-one strategy in compact form.

    ``np.asarray(strategy)`` is its table ``p[i, j, k]``: the chance of playing k after the
    defender played i and the attacker j. Wherever the library takes a strategy, such a table
    will do as well.
    """

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                value.flags.writeable = False

    @property
    def n_targets(self) -> int:
        """K, the number of targets."""
        return len(getattr(self, fields(self)[0].name))  # each kind's first field is by target

    @abstractmethod
    def _row(self, defended: int, attacked: int) -> Array: ...

    def probabilities(self, defended: int, attacked: int) -> Array:
        """The (K,) chances of each next target, given both players' last targets."""
        return self._row(
            checked_target(defended, self.n_targets, "The defender's last target"),
            checked_target(attacked, self.n_targets, "The attacker's last target"),
        )

    def next_move(self, defended: int, attacked: int, rng: np.random.Generator) -> int:
        """Draw the next target with `rng`, given both players' last targets."""
        require_generator(rng)
        cumulative = self.probabilities(defended, attacked).cumsum()
        return int(cumulative.searchsorted(rng.random() * cumulative[-1], side="right"))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        require_table(self.n_targets)
        table = np.empty((self.n_targets,) * 3, dtype=dtype)
        for i, j in np.ndindex(table.shape[:2]):
            table[i, j] = self._row(i, j)
        return table

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(getattr(self, f.name), getattr(other, f.name)) for f in fields(self)
        )

    def __hash__(self) -> int:
        return hash((type(self), self.n_targets))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} on {self.n_targets:,} targets>"


@dataclass(frozen=True, eq=False, repr=False)
class MemorylessStrategy(Strategy):
    """Plays target k with chance ``cover[k]``, whatever happened before."""

    cover: Array
    guards = 1

    def draw(self, rng: np.random.Generator) -> Array:
        """One round's target, in an array of length 1, as a plan for several guards gives them."""
        return np.array([self.next_move(0, 0, rng)])

    def _row(self, defended: int, attacked: int) -> Array:
        return self.cover


@dataclass(frozen=True, eq=False, repr=False)
class PureStrategy(Strategy):
    """Plays ``targets[i, j]`` for certain after the round (i, j)."""

    targets: Array

    def _row(self, defended: int, attacked: int) -> Array:
        return (np.arange(self.n_targets) == self.targets[defended, attacked]).astype(float)


@dataclass(frozen=True, eq=False, repr=False)
class TableStrategy(Strategy):
    """Any memory-one strategy, written out."""

    table: Array

    def _row(self, defended: int, attacked: int) -> Array:
        return self.table[defended, attacked]


def checked_target(target: int, n_targets: int, label: str) -> int:
    try:
        index = operator.index(target)
    except TypeError:
        raise ValueError(f"{label} must be a whole number, but is {target!r}.") from None
    if not 0 <= index < n_targets:
        raise ValueError(f"{label} is {index}, but targets run from 0 to {n_targets - 1}.")
    return index


def require_generator(rng: Any) -> None:
    # A seed in its place would draw the same target in every round.
    if not hasattr(rng, "random"):
        raise TypeError(
            f"rng must be a random generator, but is {rng!r}. Make one with "
            "numpy.random.default_rng(), and pass the same one in every round."
        )


def checked_start(start: tuple[int, int], n_targets: int) -> list[int]:
    if len(start) != 2:
        raise ValueError(f"start must be a pair of targets, but is {start!r}.")
    return [checked_target(target, n_targets, "A start target") for target in start]


def require_probabilities(rows: Array, label: str) -> None:
    """Refuse `rows` unless each slice along its last axis is a probability distribution."""
    totals, least = rows.sum(axis=-1), rows.min(axis=-1)
    faults = np.argwhere((least < 0) | (np.abs(totals - 1) > TOLERANCE))
    if len(faults):
        at = tuple(faults[0].tolist())
        cause = f"sums to {totals[at]:.12g}, not 1"
        if least[at] < 0:
            cause = f"has the negative entry {least[at]:.6g}"
        row = f"its row {list(at)}" if at else "it"
        advice = if_rounded(totals[at], 1) * bool(least[at] >= 0)
        raise ValueError(f"{label} must hold probabilities, but {row} {cause}.{advice}")


def if_rounded(total: float, wanted: int) -> str:
    """Advice for chances that miss their sum by what rounding for print would explain."""
    if abs(total - wanted) > 0.025:
        return ""
    return (
        " If the chances were rounded for print, "
        + ("divide them by their sum." if wanted == 1 else "change one of them by the difference.")
        + " Rounding can break a tie that the plan's value rests on."
    )


def without_rounding(rows: Array, total: int = 1) -> Array:
    """`rows` of chances with errors of mere rounding mended, such as that of ``1 - .8 - .2``.

    Numbers that float32 holds exactly are allowed its rounding. Larger errors are left to be
    refused, and rows that were valid stay as they are.
    """
    with np.errstate(over="ignore"):
        is_single = (rows.astype(np.float32) == rows).all(axis=-1, keepdims=True)
    least, error = rows.min(axis=-1, keepdims=True), rows.sum(axis=-1, keepdims=True) / total - 1
    rounding = np.where(is_single, 4 * np.finfo(np.float32).eps, SPECK)
    is_near = (least >= -rounding) & (np.abs(error) <= np.maximum(rounding, TOLERANCE))
    if not (mend := is_near & ((least < 0) | (np.abs(error) > TOLERANCE))).any():
        return rows
    chances = np.clip(rows, 0, 1)
    # A chance of 0 or 1 stays so.
    free = np.where(chances < 1, chances, 0)
    left = np.maximum(total - (chances == 1).sum(axis=-1, keepdims=True), 0)
    share = free / np.maximum(free.sum(axis=-1, keepdims=True), np.finfo(float).tiny)
    return np.where(mend, np.where(chances < 1, left * share, 1), rows)


def not_one_guard(label: str, guards: int) -> str:
    return (
        f"{label} is a plan for {guards:,} guards, but repeated play, ZD and memory-one strategies "
        "belong to the paper's model, which has one. Use the plan's .cover and .draw(rng)."
    )


def as_strategy(
    strategy: ArrayLike, n_targets: int, player: str, *, any_guards: bool = False
) -> Strategy:
    """`strategy` checked against the game's size; a compact one stays compact."""
    label = f"The {player}'s strategy"
    if isinstance(strategy, Strategy):
        if (guards := getattr(strategy, "guards", 1)) > 1 and not any_guards:
            raise ValueError(not_one_guard(label, guards))
        if strategy.n_targets != n_targets:
            raise ValueError(
                f"{label} is for {strategy.n_targets} targets, but the game has {n_targets}."
            )
        return strategy
    if advice := how_to_pass_strategy(strategy, n_targets, player):
        raise ValueError(
            f"{label} must be a table of shape (K, K, K) = {(n_targets,) * 3}, which this "
            f"{type(strategy).__name__} is not. {advice}"
        )
    require_table(n_targets)
    table = real_array(strategy, label)
    if table.shape != (n_targets,) * 3:
        raise ValueError(
            f"{label} must have shape (K, K, K) = {(n_targets,) * 3}, but has {table.shape}."
        )
    require_probabilities(table := without_rounding(table), label)
    return TableStrategy(table)


def as_rows(strategy: ArrayLike, n_targets: int, player: str) -> Array:
    """A checked strategy as a (K**2, K) array, state (i, j) in row ``i * K + j``."""
    return np.asarray(as_strategy(strategy, n_targets, player)).reshape(-1, n_targets)
