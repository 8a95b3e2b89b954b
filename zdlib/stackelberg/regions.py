"""The covers against which the attackers make given replies, and the best cover among them.

Within such a *region* a round's worth is linear or concave in the cover, so HiGHS finds the best.
We take only its word that a region is empty. Its covers are valued afresh, and its dual prices are
turned into a bound that holds whatever they are. Everything here is in the unit plane.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..model.arrays import Array
from ..model.limits import TOLERANCE
from ..model.plane import PayoffTable


class Kind(NamedTuple):
    """A kind of attacker, without its repeated attacks."""

    share: float
    defender: Array  # (m, n)
    attacker: Array  # (m, n)
    replies: Array  # the attacks that some cover needs as its best reply
    slope: float = np.inf  # the price of the attacker's shortfall; if infinite, it has none

    def worth(self, covers: Array) -> Array:
        """What a round with each of `covers` is worth to the defender, against this kind alone."""
        ours, theirs = covers @ self.defender, covers @ self.attacker
        shortfall = theirs.max(axis=1, keepdims=True) - theirs
        if self.slope == np.inf:
            return np.where(shortfall <= TOLERANCE, ours, -np.inf).max(axis=1)
        return (ours + self.slope * shortfall).min(axis=1)


class Region(NamedTuple):
    """The covers to which the first few kinds give these `replies`."""

    replies: tuple[int, ...]
    #: (Q, m) Each row u proves that a round with a cover x of this region is worth at most u @ x.
    bounds: Array


def kind_from(share: float, table: PayoffTable) -> Kind:
    defender, attacker = np.unique(table.points, axis=1).transpose(2, 0, 1)

    def is_needed(j: int) -> bool:
        """Not if another attack is best wherever this one is, and no worse for the defender."""
        more, kinder = attacker - attacker[:, [j]], defender >= defender[:, [j]]
        return ((more > 0) | ((more == 0) & kinder)).all(axis=0).sum() == 1

    return Kind(
        share, defender, attacker, np.flatnonzero([*map(is_needed, range(defender.shape[1]))])
    )


class Program:
    """One region's linear program. The kinds that it leaves open are worth `rest` at most."""

    def __init__(self, kinds: Sequence[Kind], replies: tuple[int, ...], rest: float) -> None:
        import highspy  # slow to import, and needed only here

        # Each row says that row @ x is at least 0, or else at least the worth t of one kind.
        rows, owners = [], []
        for owner, (kind, j) in enumerate(zip(kinds, replies)):
            ahead, payoffs = (kind.attacker[:, [j]] - kind.attacker).T, kind.defender.T
            worth = payoffs[[j]] if kind.slope == np.inf else payoffs + kind.slope * ahead
            rows += [ahead[kind.replies], worth]
            owners += [-1] * len(kind.replies) + [owner] * len(worth)
        self._rows, self._rest = np.concatenate(rows), rest
        self._owned = np.equal.outer(owners, np.arange(len(replies)))
        self._shares = np.array([kind.share for kind in kinds[: len(replies)]])

        (count, size), free = self._rows.shape, np.full(len(replies), np.inf)
        total = np.append(np.ones(size), 0 * self._shares)
        matrix: Any = csr_array(np.vstack([np.hstack([self._rows, -1.0 * self._owned]), total]))
        self._solver = solver = highspy.Highs()
        solver.silent()
        solver.setOptionValue("presolve", "off")
        solver.setOptionValue("simplex_strategy", 4)  # primal, since only the objective changes
        for side in "primal", "dual":
            solver.setOptionValue(f"{side}_feasibility_tolerance", 1e-10)
        low, high = np.append(np.zeros(size), -free), np.append(np.full(size, np.inf), free)
        solver.addVars(len(low), low, high)
        low, high = np.append(np.zeros(count), 1), np.append(np.full(count, np.inf), 1)
        solver.addRows(len(low), low, high, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

    def best(self, bonus: Array) -> tuple[Array, Array] | None:
        """The best cover if each position also brings a `bonus`, and a row for `Region.bounds`."""
        costs = -np.append(bonus, self._shares)
        self._solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._solver.run()
        if self._solver.getModelStatus().name == "kInfeasible":
            return None
        found = self._solver.getSolution()
        cover = np.array(found.col_value[: len(bonus)])
        prices = np.maximum(found.row_dual[:-1], 0) + 1e-300
        for owned, share in zip(self._owned.T, self._shares):
            prices[owned] *= share / prices[owned].sum()
        cover = np.where(cover > 1e-12, cover, 0) if cover.max() > 0 else np.ones(len(bonus))
        return cover / cover.sum(), prices @ self._rows + self._rest
