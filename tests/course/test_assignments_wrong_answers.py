"""Plausible wrong answers lose their points at every seed.

Each must fail on a test cell's fixed cases, before the cell draws anything from the teacher's seed.
"""

from collections import Counter

import pytest
from course_cells import CELLS, TASKS, prepared

SETTLING = "(totals + by_attack.max(axis=2)) / 2"
DEAL = "p[h, h] = np.eye(size)[h]"

# For a test cell: the mistake, and the edits (old, new, old, new, ...) that put it in the solution.
WRONG = {
    "chains-task1-test-a": {"states in the other order": ("->ijkl", "->jilk")},
    "chains-task1-test-b": {
        "failure goes by the origin": ("p * (1 - failure)", "p * (1 - failure)[:, None, None]",
                                       "p[guarded] @ failure", "failure[guarded]"),
        "failed moves are drawn again": ("p[guarded] @ failure", "0",
                                         "    return", "    arrives /= arrives.sum(2)[..., None]\n"
                                         "    return"),
    },
    "chains-task2-test-a": {
        "a thousand terms": ("power @ f", "sum(np.linalg.matrix_power(M, t) @ f "
                             "for t in range(1000)) / 1000"),
    },
    "chains-task2-test-b": {"no pause": ("(np.eye(len(M)) + M) / 2", "M")},
    "chains-task2-test-c": {
        "one stationary distribution": ("power @ f", "np.full(len(f), power.mean(axis=0) @ f)"),
    },
    "chains-task3-test-a": {
        "a tremble always switches": ("(1 - epsilon) * s", "(1 - 2 * epsilon) * s",
                                      "epsilon / 2", "epsilon"),
        "the attacker's payoff": ("payoff_matrices()[0]", "payoff_matrices()[1]"),
    },
    "chains-task3-test-b": {
        "a small epsilon": ("subs(epsilon, 0)", "subs(epsilon, sp.Rational(1, 1000))"),
    },
    "chains-task4-test-a": {
        "no gamma": ("tuple(solution[-3:])", "(*solution[-3:-1], 0)"),
        "the best fit, however bad": ("directions[singular_values < 1e-9]", "directions[-1:]"),
    },
    "chains-task4-test-b": {
        "the useless solution counts": ("drift[:, :-1]", "drift",
                                        "np.hypot(*solution[-3:-1]) > 1e-9", "True"),
    },
    "chains-task5-test": {
        "sees the guard's move": ("(p @ (reward + to_come)).max(axis=2)",
                                  "p @ (reward + to_come).max(axis=1)"),
        "a round too many": ("range(rounds)", "range(rounds + 1)"),
        "greedy": ("(p @ (reward + to_come)).max(axis=2)",
                   "np.take_along_axis(p @ (reward + to_come), (p @ reward).argmax(2)[..., None], "
                   "2)[..., 0]"),
    },
    "existence-task1-test-a": {
        "clips the chance": ("return None", "gap = room"),
        "refuses a certain move": ("abs(gap) > abs(room)", "gap and abs(gap) >= abs(room)"),
    },
    "existence-task1-test-b": {
        "always jumps to an end": ("    return p", "    up = (p @ phi - min(phi)) / np.ptp(phi)\n"
                                   "    ends = np.eye(size)[[np.argmax(phi), np.argmin(phi)]]\n"
                                   "    return np.stack([up, 1 - up], axis=-1) @ ends"),
    },
    "existence-task2-test-a": {
        "the top comes first": ("if up[top] == 0", "if top < bottom and up[top] == 0"),
    },
    "existence-task2-test-b": {
        "valid but loose": ("(up + down).max()", "2 * abs(gaps).max()"),
        "the largest gap is enough": ("(up + down).max()", "abs(gaps).max()"),
    },
    "existence-task3-test-a": {
        "open ends": ("sp.Interval(", "sp.Interval.open("),
        "the top comes first": ("permutations(range(game.n_targets), 2)", "[(0, 1)]"),
    },
    "existence-task3-test-b": {"forgets the middle": ("if k not in (top, bottom)", "if False")},
    "existence-task4-test-a": {
        "tries a grid of directions": ("*np.unique(outcomes - point, axis=0)",
                                       "*((a, b) for a in range(3) for b in range(-2, 3))"),
    },
    "existence-task4-test-b": {
        "no vertical line": ("(across or along)", "across"),
        "one target as top and bottom": ("top != bottom", "True"),
    },
    "existence-task5-test-a": {
        "the share not caught": ("-rates * difference", "-(1 - rates) * (rates > 0) * difference"),
    },
    "existence-task5-test-b": {
        "ignores the size of the stakes": (
            "line[0] * (defender_covered - defender_uncovered)[bottom] / 2", "1"),
    },
    "commitment-task1-test-a": {
        "the first bait that works": ("lambda result: result.fun", "lambda result: 0"),
        "every bait is feasible": ("attacker.T - attacker[:, bait]", "0 * attacker"),
    },
    "commitment-task1-test-b": {
        "adds the duties afterwards": ("(least, 1) for", "(0, 1) for",
                                       "result.fun).x", "result.fun).x * (1 - sum(duty)) + duty"),
    },
    "commitment-task2-test-a": {
        f"discounts by {delta}": (SETTLING, f"{delta} * by_attack.max(axis=2)")
        for delta in (0.9, 0.99)
    },
    "commitment-task2-test-b": {
        "discounts by 0.9": (SETTLING, "0.9 * by_attack.max(axis=2)"),
        "does not let the plan settle": (SETTLING, "by_attack.max(axis=2)"),
    },
    "commitment-task3-test-a": {
        "ties go against the defender": ("sp.Max(", "sp.Min("),
        "the better target never changes": (
            "    return", "    at_the_tie = max(at_the_tie.args, key=lambda v: v.subs(fine, 0))\n"
            "    return"),
    },
    "commitment-task3-test-b": {
        "only target 0 can be rich": ("(dc[1], fine <= ac[1] - au[0]), ", ""),
    },
    "commitment-task4-test": {
        "one start": ("defender.min()", "defender[0, 0]", "defender.max()", "defender[0, 0]"),
        "the selfish attacker is the worst": ("best_response(spiteful", "best_response(game"),
    },
    "commitment-task5-test-a": {
        "pardons whoever hits the honeypot": (DEAL, "p[:, h] = np.eye(size)[h]"),
        "punishes for one round": (DEAL, f"p[others] = {DEAL}"),
        "never pardons": ("pardon = 0.001", "pardon = 0"),
    },
    "commitment-task5-test-b": {
        "pardons whoever hits the honeypot": (DEAL, "p[:, h] = np.eye(size)[h]"),
        "punishes uniformly": ("* harshest", "* np.full(size - 1, 1 / (size - 1))"),
    },
    "audit-task1-test": {
        "forgets the negated line": (" & (gaps.max(axis=1) > 0)", ""),
        "any target in the middle": ("(gaps.min(axis=1) < 0) & (gaps.max(axis=1) > 0)",
                                     "np.roll(gaps, 1, axis=0).diagonal() == 0"),
    },
    "audit-task2-test-a": {"the wrong side of the line": ("c[best] = 1", "c[best] = -1")},
    "audit-task2-test-b": {
        "knows the first hole only": ("u[-1] = -1", "c[-1] = 1"),
        "breaks the hypotheses": ("u[-1] = -1", "c[0] = 1"),
    },
    "audit-task3-test-a": {
        "multiplies by a negative denominator": ("(ac[0] - theta) ** 2", "(ac[0] - theta)"),
    },
    "audit-task3-test-b": {
        "divides by zero": ("sp.Reals - sp.FiniteSet(ac[0])", "sp.Reals"),
        "open ends": ('">="', '">"'),
    },
    "audit-task4-test-a": {
        "degenerate": ("u[:2] = 0.1, -0.1", "pass"),
        "a rising line": ("(1, 1, 0)", "(-1, 1, 0)"),
    },
    "audit-task4-test-b": {
        "disturbs every target": ("u[:2] = 0.1, -0.1", "u[:] = -0.1; u[0] = 0.1"),
    },
    "audit-task5-test-a": {
        "drops columns only at first": (
            "if table.shape[1] > 2:", "if table.shape[1] > 2 and table is start:",
            "    while", "    start = payoffs\n    while"),
    },
    "audit-task5-test-b": {
        "leaves negative entries": ("np.nonzero(table)", "np.nonzero(table > 0)"),
        "one pass over the entries": (
            "            stepped = table.copy()",
            "            if index < reached[0]:\n                continue\n"
            "            reached[0], stepped = index, table.copy()",
            "    while", "    reached = [(0, 0)]\n    while"),
    },
    "guarantees-task1-test-a": {
        "the first tied target": ("u_d[within_reach].argmin()", "0"),
        "the worst target, in reach or not": ("within_reach[u_d[within_reach].argmin()]",
                                              "u_d.argmin()"),
    },
    "guarantees-task1-test-b": {
        "counts the error once": ("2 * error", "error"),
        "moves the uncovered payoffs only": ("ac + nudge", "ac"),
    },
    "guarantees-task2-test-a": {
        "pure attacks only": ("linprog(u_d, A_ub=[-u_a], b_ub=[slack - best], **flows).fun",
                              "min(d for d, a in zip(*(p[0, 0] @ game.payoff_matrices())) "
                              "if a >= best - slack)"),
        "must use all the slack": ("A_ub=[-u_a], b_ub=[slack - best]",
                                   "A_ub=[-u_a, u_a], b_ub=[slack - best, best - slack]",
                                   "**flows).fun\n    ###", "**flows).fun or 0\n    ###"),
    },
    "guarantees-task2-test-b": {
        "averages the states": ("    size =", "    p = 0 * p + p.mean(axis=(0, 1))\n    size ="),
    },
    "guarantees-task3-test-a": {"the wrong sign": ("    c0,", "    slope *= -1\n    c0,")},
    "guarantees-task3-test-b": {
        "always mixes": (", crosses)", ", True)"),
        "mixes wherever the lines cross": (
            "    return", "    x = (c1 - u0) / (c0 - u0 + c1 - u1)\n"
            "    crosses = x * (1 - x) > 0\n    return"),
    },
    "guarantees-task4-test-a": {
        "only punishes": ("(level + slope * attacker - defender)", "(attacker - 11)"),
    },
    "guarantees-task4-test-b": {
        "the gift is the favourite outcome": (
            "if h[pay] > 0 > h[gift]", "if h[pay] > 0 and attacker[gift] == attacker.max()"),
        "the largest payment": ("if h[pay] > 0 > h[gift]", "if h[pay] == h.max() and 0 > h[gift]"),
    },
    "guarantees-task4-test-c": {
        "no credit is a debt": ("credit < 0", "credit <= 0"),
        "forgives debts": ("credit + steps[zone, attack]", "max(credit + steps[zone, attack], 0)"),
    },
    "guarantees-task5-test-a": {
        "sees this round's cover": ("totals.argmax()", "(totals + u_a[zone]).argmax()"),
        "learns only from its own attack": ("totals += u_a[zone]",
                                            "totals[attack] += u_a[zone, attack]"),
    },
    "guarantees-task5-test-b": {
        "the best target of each round": ("pays.sum(axis=0).max()", "pays.max(axis=1).sum()"),
        "the cover of the next round": ("[:-1]", "[1:]"),
    },
    "costs-task1-test-a": {
        "equal shares": ("shares @ worth", "worth.mean()"),
        "the price of the way back": ("moves * cost", "moves * cost.T"),
    },
    "costs-task1-test-b": {
        "ties go against the defender": ("-np.inf).max(axis=1)", "np.inf).min(axis=1)"),
        "powers of a cycle": ("shares @ worth", "np.linalg.matrix_power(moves, 1000)[0] @ worth"),
    },
    "costs-task2-test-a": {
        "does not shift the rungs": ("    down =", "    alpha = 0\n    down ="),
        "one price for both ways": ("alpha * cost[1][0]", "alpha * cost[0][1]"),
    },
    "costs-task2-test-b": {"pays one way twice": ("(cost[0][1] + cost[1][0])", "2 * cost[0][1]")},
    "costs-task3-test-a": {
        "forgets alpha": ("alpha * cost[i]", "cost[i]"),
        "the price of the way back": ("cost[i]", "cost[:, i]"),
    },
    "costs-task3-test-b": {
        "unshifted ends": ("heights.argmin(), heights.argmax()", "phi.argmin(), phi.argmax()"),
        "clips the climb": ("return None", "aim = np.clip(aim, heights[low], heights[high])"),
    },
}  # fmt: skip


def task_of(test):
    return test.partition("-test")[0]


def with_mistake(test, mistake):
    source, edits = CELLS[f"{task_of(test)}-answer"], WRONG[test][mistake]
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert source.count(old) == 1, f"The solution must hold {old!r} once."
        source = source.replace(old, new)
    return source


def test_every_test_cell_meets_a_wrong_answer_and_every_task_two():
    assert set(WRONG) == {label for label in CELLS if "-test" in label}
    counts = Counter(task_of(test) for test in WRONG for _ in WRONG[test])
    assert min(counts[task] for task in TASKS) >= 2


@pytest.mark.parametrize(("test", "mistake"), [(t, name) for t in WRONG for name in WRONG[t]])
def test_a_wrong_answer_fails_whatever_the_seed(test, mistake):
    names, _ = prepared(task_of(test))
    exec(with_mistake(test, mistake), names)
    names["marking_rng"] = lambda number: pytest.fail("No fixed case exposes this mistake.")
    with pytest.raises(AssertionError, match=r"\S+ \S+ \S+"):
        exec(CELLS[test], names)
