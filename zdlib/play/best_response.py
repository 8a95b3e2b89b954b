"""The attacker's best response: multichain policy iteration for the long-run average."""

import decimal
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Array, outcome_table
from ..model.game import SecurityGame
from ..model.limits import (
    MAX_PRECISE_STATES,
    SETTLED_WITHIN,
    TOLERANCE,
    require_states,
    require_table,
)
from ..model.plane import Plane
from ..model.solution import Candidate
from ..model.strategies import PureStrategy, Strategy, as_rows
from ..one_shot.scale import plane_of, scale_of
from .markov import Averages, averages, require_precise, to_decimal

# Ties go to the defender by giving the attacker a small share of the defender's payoff. We use the
# largest of these shares that costs the attacker no more than the tolerance; the last never does.
_SHARES = (1e-3, 1e-6, TOLERANCE)


class BestResponse(NamedTuple):
    """Long-run payoffs by start state, each (K, K), and the pure reply that earns them."""

    defender: Array
    attacker: Array
    strategy: Strategy


class Reply(NamedTuple):
    """A best response in the unit plane."""

    gain: Array  # (K, K, 2)
    targets: Array  # (K, K)
    settling_rounds: int
    tie_cost: float  # what the attacker gives up by breaking near ties for the defender


def best_response(game: SecurityGame, defender: ArrayLike) -> BestResponse:
    """The reply that maximises the attacker's long-run average from every start.

    Replies within 1e-9 of the attacker's payoff range tie, and ties go to the defender. Where
    floating point cannot rank two replies, the work is redone with more digits. A game in which
    one payoff dwarfs the others is refused; `zdlib.exact.best_response` takes any scale.

    Parameters
    ----------
    game : SecurityGame
    defender : (K, K, K) array_like
        A memory-one strategy with at most 4,096 distinct rows.

    Returns
    -------
    BestResponse
        ``.defender`` and ``.attacker``, each (K, K) by start state, and ``.strategy``.

    Examples
    --------
    >>> game = SecurityGame([1, 2], [-1, -3], [-1, -2], [1, 4])
    >>> reply = best_response(game, np.full((2, 2, 2), 0.5))
    >>> print(f"{reply.defender.min():.1f} {reply.attacker.max():.1f}")
    -0.5 1.0
    """
    plane = plane_of(game)
    require_table(game.n_targets)
    reply = reply_to(as_rows(defender, game.n_targets, "defender"), plane.covered, plane.uncovered)
    scale_of(game).require_true_ties(reply.tie_cost)
    payoffs = plane.in_game_units(reply.gain)
    return BestResponse(payoffs[..., 0], payoffs[..., 1], PureStrategy(reply.targets))


def reply_to(rows: Array, covered: Array, uncovered: Array) -> Reply:
    """`best_response` to (K**2, K) `rows`, for payoff points in the unit plane."""
    # States after which the defender behaves alike are one state to the attacker.
    index: dict[bytes, int] = {}
    state_of = np.array([index.setdefault(row.tobytes(), len(index)) for row in rows])
    require_states(len(index))
    rows = rows[np.unique(state_of, return_index=True)[1]]
    state_of = state_of.reshape(len(covered), -1)
    payoffs = outcome_table(covered, uncovered)

    with np.errstate(all="ignore"):  # an overflow shows up as doubt
        problem = _Problem(rows, state_of, payoffs, digits=15)
        policy, result = problem.solve(problem.rewards[..., 1].argmax(axis=1))
    rarest = rows[rows > 0].min()
    # Too large to redo, but mixing fast enough for floating point to stay within the tolerance.
    usable = len(rows) > MAX_PRECISE_STATES and problem.noise <= TOLERANCE and rarest > 1e-9
    digits = 50 + min(len(rows), 9) * math.ceil(-math.log10(rarest))
    while problem.in_doubt and not usable:
        require_precise(len(rows))
        with decimal.localcontext(decimal.Context(prec=digits + 5)):
            problem = _Problem(to_decimal(rows), state_of, to_decimal(payoffs), digits)
            policy, result = problem.solve(policy)
        digits *= 2

    # The total shortfall over any number of rounds is at most the spread of the bias.
    rounds = min(float(np.ptp(result.bias[:, 0])) / SETTLED_WITHIN, 1e300)
    gain = result.gain.astype(float)[state_of]
    return Reply(gain, policy[state_of], math.ceil(rounds - 1e-6), problem.tie_cost)


class _Problem:
    """The attacker's Markov decision process, in arithmetic with `digits` reliable digits."""

    def __init__(self, rows: Array, state_of: Array, payoffs: Array, digits: int) -> None:
        self.rows = rows / rows.sum(axis=1, keepdims=True)
        self.state_of = state_of
        self.rewards = self._expect(payoffs)
        self.is_float = rows.dtype == float
        self.number: type = float if self.is_float else decimal.Decimal
        self.rounding = 4 * self.number(10) ** -digits
        self.noise = self.rounding
        self.in_doubt, self.tie_cost = False, 0.0
        self._evaluated: dict[bytes, Averages] = {}

    def solve(self, policy: Array) -> tuple[Array, Averages]:
        selfish = self._optimise(policy, share=0.0)
        for share in _SHARES:
            policy = self._optimise(selfish, share)
            cost = self._evaluate(selfish).gain[:, 1] - self._evaluate(policy).gain[:, 1]
            if cost.max() <= TOLERANCE:
                break
        self.tie_cost = float(cost.max())
        return policy, self._evaluate(policy)

    def _expect(self, by_outcome: Array) -> Array:
        """Average ``by_outcome[d, a, ...]`` over the defender's move d, in every state."""
        return np.tensordot(self.rows, by_outcome, axes=1)

    def _evaluate(self, policy: Array) -> Averages:
        key = policy.tobytes()
        if key not in self._evaluated:
            states = np.arange(len(policy))
            chain = np.zeros((len(policy),) * 2, dtype=self.rows.dtype)
            np.add.at(chain, (states[:, None], self.state_of.T[policy]), self.rows)
            self._evaluated[key] = averages(chain, self.rewards[states, policy])
        return self._evaluated[key]

    def _optimise(self, policy: Array, share: float) -> Array:
        weights = np.array([self.number(share), self.number(1)])
        states = np.arange(len(policy))
        seen = set()
        while policy.tobytes() not in seen:
            seen.add(policy.tobytes())
            gain, bias, horizon = self._evaluate(policy)
            if self.is_float and not np.isfinite(bias).all():
                self.noise = math.inf
                break
            horizon = max(self.number(min(horizon, 1e300)), abs(bias).max())
            self.noise = self.rounding * horizon

            # Reaching a better recurrent class comes first; among equals, collect more on the way.
            reach = self._expect((gain @ weights)[self.state_of])
            reach = reach - reach[states, policy][:, None]
            worth = self.rewards @ weights + self._expect((bias @ weights)[self.state_of])
            edge = np.where(
                reach < -4 * self.rounding,
                -1 - self.noise * 2,
                worth - worth[states, policy][:, None],
            )
            if reach.max() > 4 * self.rounding:
                policy = np.where(reach.max(1) > 4 * self.rounding, reach.argmax(1), policy)
            elif edge.max() > self.noise:
                policy = np.where(edge.max(1) > self.noise, edge.argmax(1), policy)
            else:
                close_calls = (edge >= -self.noise).sum() > len(policy)
                resolution = 10 * TOLERANCE * (share or 0.01)
                self.in_doubt |= bool(close_calls and self.noise > resolution)
                self.in_doubt |= bool(self.noise > 1e-4)  # the bias itself would be unreliable
                # A leak towards a better class can be too small for floats to see.
                self.in_doubt |= self.is_float and bool(np.ptp(gain, axis=0).max() > self.rounding)
                return policy
        self.in_doubt = True
        return policy


def verify(plane: Plane, strategy: Strategy) -> Candidate:
    """Play `strategy` against an exact best response, on the few targets that matter.

    Attacks outside a ZD strategy's support are never caught and all move the defender alike, so
    only the attacker's favourite among them counts. A start outside the support leads into it.
    """
    targets = list(getattr(strategy, "support", range(strategy.n_targets)))
    outside = np.delete(np.arange(strategy.n_targets), targets)
    if len(outside):
        defender, attacker = plane.uncovered[outside].T
        favourite = np.where(attacker >= attacker.max() - TOLERANCE, defender, -1).argmax()
        targets.append(int(outside[favourite]))
    rows = np.array([strategy.probabilities(i, j)[targets] for i in targets for j in targets])
    reply = reply_to(rows, plane.covered[targets], plane.uncovered[targets])
    by_start = reply.gain.reshape(-1, 2)
    return Candidate(strategy, by_start[by_start[:, 0].argmin()], reply.settling_rounds)
