"""What every strategy is: a first state, chances in each state, and a next state."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import DTypeLike

from .arrays import Array
from .limits import require_table

Round = tuple[int, int]  # the defender's move and the attacker's


@dataclass(frozen=True, eq=False, repr=False)
class Strategy(ABC):
    """A rule for choosing targets.

    ``np.asarray(strategy)`` is its table ``p[i, j, k]``: the chance of playing k after the
    defender played i and the attacker j. Wherever the library takes a strategy, such a table
    will do as well. A ledger has no table, and nor has a plan for several guards.
    """

    #: What the state is.
    memory: ClassVar[Literal["nothing", "position", "round", "credit"]] = "round"
    #: The "kind" of its strategy file, and the attribute behind each of that file's keys.
    kind: ClassVar[str]
    stored: ClassVar[dict[str, str]]

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                value.flags.writeable = False

    def first_state(self, previous: Round = (0, 0)) -> Any:
        """The state in which play begins, if the round before it was `previous`."""
        return self.next_state(None, *previous)

    @abstractmethod
    def chances_in(self, state: Any) -> Array:
        """The (K,) chances that each target is played in this state. They sum to `guards`."""

    def next_state(self, state: Any, guarded: int, attacked: int | None) -> Any:
        """The state after a round. One without an attack is passed over, as if never played."""
        return state if attacked is None else (guarded, attacked)

    def choose(self, state: Any, rng: np.random.Generator) -> Array:
        """Draw this state's targets, one for each guard, sorted."""
        return _draw(self.chances_in(state), self.guards, rng)

    @property
    def n_targets(self) -> int:
        """K, the number of targets."""
        return getattr(self, fields(self)[0].name).shape[-1]  # each kind's first field ends in K

    @property
    def guards(self) -> int:
        """How many targets it guards each round."""
        return 1

    @property
    def round_shape(self) -> tuple[int, int]:
        """How many moves it expects the defender and the attacker to have."""
        return self.n_targets, self.n_targets

    @property
    def positions(self) -> Sequence[int]:
        """The targets that it can ever play."""
        return range(self.n_targets)

    def entry_chances(self) -> Array:
        """The chances of `positions` with which it can begin after a round outside them."""
        return np.empty((0, len(self.positions)))

    def summary(self) -> str:
        return f"memory-one, on {self.n_targets:,} targets"

    def probabilities(self, defended: int, attacked: int) -> Array:
        """The (K,) chances of each next target, given both players' last targets."""
        require_memory_one(self, "This")
        defended = checked_target(defended, self.round_shape[0], "The defender's last target")
        attacked = checked_target(attacked, self.round_shape[1], "The attacker's last target")
        return self.chances_in(self.first_state((defended, attacked)))

    def next_move(self, defended: int, attacked: int, rng: np.random.Generator) -> int:
        """Draw the next target with `rng`, given both players' last targets."""
        return int(_draw(self.probabilities(defended, attacked), 1, rng)[0])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return written_out(self, self.round_shape, "This").astype(dtype, copy=False)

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
    memory, kind, stored = "nothing", "memoryless", {"chances": "cover"}

    def chances_in(self, state: None) -> Array:
        return self.cover

    def next_state(self, state: None, guarded: int, attacked: int | None) -> None:
        return None

    def draw(self, rng: np.random.Generator) -> Array:
        """One round's targets, one for each guard, sorted."""
        return self.choose(None, rng)

    def summary(self) -> str:
        kind = "memoryless" if self.guards == 1 else f"{self.guards:,} guards"
        chances = ", ".join(f"{chance:.3g}" for chance in self.cover[:6].round(12))
        more = self.n_targets - 6
        return f"{kind}, with chances {chances}" + f" and {more:,} more" * (more > 0)


class GuardPlan(MemorylessStrategy):
    """A cover whose chances sum to a number of guards above 1."""

    kind, stored = "guards", {"guards": "guards", "chances": "cover"}

    @property
    def guards(self) -> int:
        return round(self.cover.sum())


@dataclass(frozen=True, eq=False, repr=False)
class PureStrategy(Strategy):
    """Plays ``targets[i, j]`` for certain after the round (i, j)."""

    targets: Array
    kind, stored = "pure", {"next": "targets"}

    @property
    def round_shape(self) -> tuple[int, int]:
        return self.targets.shape

    def chances_in(self, state: Round) -> Array:
        return (np.arange(self.n_targets) == self.targets[state]).astype(float)


@dataclass(frozen=True, eq=False, repr=False)
class TableStrategy(Strategy):
    """Any memory-one strategy, written out."""

    table: Array
    kind, stored = "table", {"chances": "table"}

    @property
    def round_shape(self) -> tuple[int, int]:
        return self.table.shape[:2]

    def chances_in(self, state: Round) -> Array:
        return self.table[state]


@dataclass(frozen=True, eq=False, repr=False)
class Rotation(Strategy):
    """Goes from position i to position k with chance ``moves[i, k]``, whatever was attacked."""

    moves: Array
    posts: tuple[tuple[str, ...], ...] = ()  # with several guards, each position's targets
    memory, kind, stored = "position", "rotation", {"chances": "moves", "posts": "posts"}

    def chances_in(self, state: int) -> Array:
        return self.moves[state]

    def next_state(self, state: int, guarded: int, attacked: int | None) -> int:
        return guarded

    def probabilities(self, defended: int, attacked: int = 0) -> Array:
        return self.moves[checked_target(defended, self.n_targets, "The last position")]

    def summary(self) -> str:
        return f"a rotation, on {self.n_targets:,} positions"


def written_out(strategy: Strategy, shape: tuple[int, int], label: str) -> Array:
    """The table of `strategy`, in a game in which the players have so many moves."""
    require_memory_one(strategy, label)
    require_table(strategy.n_targets, shape)
    table = np.empty((*shape, strategy.n_targets))
    for i, j in np.ndindex(shape):
        table[i, j] = strategy.chances_in(strategy.first_state((i, j)))
    return table


def require_memory_one(strategy: Strategy, label: str) -> None:
    if strategy.memory == "credit":
        raise ValueError(
            "A ledger goes by its credit, not by the last round, so it has no memory-one table. "
            "Use its draw(credit, rng) and after(credit, attacked), or pass it to guarantee or "
            "simulate."
        )
    if strategy.guards > 1:
        raise ValueError(
            f"{label} is a plan for {strategy.guards:,} guards, but ZD and memory-one strategies "
            "belong to the paper's model, which has one. Use the plan's .cover and .draw(rng), or "
            "pass it to guarantee or simulate."
        )


def checked_target(target: int, n_targets: int, label: str) -> int:
    try:
        index = operator.index(target)
    except TypeError:
        raise ValueError(f"{label} must be a whole number, but is {target!r}.") from None
    if not 0 <= index < n_targets:
        raise ValueError(f"{label} is {index}, but targets run from 0 to {n_targets - 1}.")
    return index


def _draw(chances: Array, guards: int, rng: Any) -> Array:
    """`guards` distinct targets, each with its chance. O(K).

    The chances are laid end to end in a random order, and a comb with teeth 1 apart is dropped on
    them. No chance exceeds 1, so none is hit twice; whole numbers keep that exact.
    """
    if not hasattr(rng, "random"):  # a seed in its place would draw the same in every round
        raise TypeError(
            f"rng must be a random generator, but is {rng!r}. Make one with "
            "numpy.random.default_rng(), and pass the same one in every round."
        )
    if guards == 1:
        ends = chances.cumsum()
        return ends.searchsorted([rng.random() * ends[-1]], side="right")
    if not hasattr(rng, "integers"):  # NumPy's RandomState, or Python's Random
        rng = np.random.default_rng(int(rng.random() * 2**53))
    unit = 2 ** (62 - guards.bit_length())
    order = rng.permutation(len(chances))
    ends = (np.minimum(chances[order], 1) * unit).astype(np.int64).cumsum()
    teeth = unit * np.arange(guards, dtype=np.int64)
    teeth += rng.integers(min(unit, ends[-1] - teeth[-1]))
    return np.sort(order[ends.searchsorted(teeth, side="right")])
