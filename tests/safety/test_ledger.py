from dataclasses import FrozenInstanceError
from fractions import Fraction

import numpy as np
import pytest
from oracles import payoff_range
from safety_oracles import assorted_games, attacker_range, points_of

import zdlib
from zdlib import example_game, safe_strategy, samples, simulate
from zdlib.strategies import from_cover

HONEYPOT = example_game("honeypot")
SAFE = safe_strategy(HONEYPOT, 0.15)
LEDGER = SAFE.strategy


def ledgers(rng, count, guards=1):
    """Games with their slack and a safe strategy that is a ledger."""
    found = []
    for game in assorted_games(rng, 4 * count, sizes=(guards + 1, guards + 2)):
        slack = rng.choice([0.005, 0.03]) * attacker_range(game)
        if hasattr((safe := safe_strategy(game, slack, guards=guards)).strategy, "after"):
            found.append((game, slack, safe))
    assert len(found) >= count
    return found[:count]


def attacker_who(choose, ledger):
    """A player for `simulate` that keeps the credit itself."""
    credits = [ledger.start]

    def player(history, rng):
        target = choose(credits[-1], rng)
        credits.append(ledger.after(credits[-1], target))
        return target

    return player, credits


@pytest.mark.parametrize("guards", [1, 2])
def test_no_sequence_of_attacks_gets_below_the_line(rng, guards):
    """Every sequence of up to 6 attacks, from each zone, its payoffs summed in exact fractions."""
    for game, _, safe in ledgers(rng, 4, guards):
        ledger, exact = safe.strategy, np.frompyfunc(Fraction, 1, 1)
        dc, du, ac, au = exact(np.array(game.payoffs))
        slope, deepest = Fraction(ledger.slope), -ledger.steps.min()
        scores = {}
        for cover in ledger.covers:
            x = exact(cover)
            scores[cover.tobytes()] = x * (dc - slope * ac) + (1 - x) * (du - slope * au)
        for start in -deepest, 0, ledger.gift_from:
            worst = {start: 0}  # the least total score that ends at each credit
            for rounds in range(1, 7):
                before, worst = worst, {}
                for credit, total in before.items():
                    for j, score in enumerate(scores[ledger.chances(credit).tobytes()]):
                        after = ledger.after(credit, j)
                        worst[after] = min(worst.get(after, np.inf), total + score)
                assert min(worst.values()) >= rounds * ledger.level - deepest - start - 1e-9


@pytest.mark.parametrize("guards", [1, 2])
def test_following_the_invitations_is_the_attackers_best(rng, guards):
    for game, slack, safe in ledgers(rng, 6, guards):
        ledger, totals = safe.strategy, np.zeros(2)
        credit = ledger.gift_from
        for _ in range(3000):
            target = ledger.invited(credit)
            totals += np.array(points_of(game, ledger.chances(credit)))[:, target]
            credit = ledger.after(credit, target)
        defender, attacker = totals / 3000
        assert attacker == pytest.approx(safe.attacker_value, abs=2e-3 * attacker_range(game))
        assert defender >= safe.value - 2e-3 * payoff_range(game)
        assert safe.value >= ledger.level + ledger.slope * (safe.attacker_value - slack) - 1e-9


HOSTILE = {
    "greedy": lambda credit, rng: points_of(HONEYPOT, LEDGER.chances(credit))[1].argmax(),
    "spiteful": lambda credit, rng: points_of(HONEYPOT, LEDGER.chances(credit))[0].argmin(),
    "cheating": lambda credit, rng: np.argmin([LEDGER.after(credit, j) for j in range(3)]),
    "random": lambda credit, rng: rng.integers(3),
    "sloppy": lambda credit, rng: LEDGER.invited(credit) if rng.random() < 0.99 else 2,
    "obedient": lambda credit, rng: LEDGER.invited(credit),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_simulated_attackers_stay_above_the_line(name):
    attacker, credits = attacker_who(HOSTILE[name], LEDGER)
    play = simulate(HONEYPOT, LEDGER, attacker, 4000, seed=1)
    assert min(credits) >= LEDGER.steps.min()
    assert all(LEDGER.chances(s)[guarded] > 0 for s, guarded in zip(credits, play.moves[:, 0]))
    scores = play.defender - LEDGER.slope * play.attacker - LEDGER.level
    noise = 4 * scores.std() / 4000**0.5 + 1e-9
    assert scores.mean() == pytest.approx(credits[-1] / 4000, abs=noise)
    is_near_best = play.attacker.mean() >= SAFE.attacker_value - 0.15
    assert is_near_best or name != "obedient"
    assert play.defender.mean() >= SAFE.value or not is_near_best


def test_a_debt_is_always_repaid(rng):
    for _, _, safe in ledgers(rng, 8):
        ledger = safe.strategy
        assert all(ledger.after(-1e-9, j) > 0 for j in range(ledger.n_targets))


def test_play_resumes_from_a_credit():
    attacker, credits = attacker_who(HOSTILE["obedient"], LEDGER)
    whole = simulate(HONEYPOT, LEDGER, attacker, 30).moves
    resumed = LEDGER.resumed(credits[11])
    rest = simulate(HONEYPOT, resumed, attacker_who(HOSTILE["obedient"], resumed)[0], 19).moves
    assert rest.tolist() == whole[11:].tolist() != whole[:19].tolist()
    assert LEDGER.start == 0


def test_several_guards_are_drawn_and_simulated(rng):
    game, _, safe = ledgers(rng, 1, guards=2)[0]
    ledger = safe.strategy
    draws = np.array([ledger.draw(-1, rng) for _ in range(2000)])
    assert draws.shape == (2000, 2) and (draws[:, 0] != draws[:, 1]).all()
    shares = np.bincount(draws.ravel(), minlength=game.n_targets) / 2000
    np.testing.assert_allclose(shares, ledger.chances(-1), atol=0.04)
    attacker, credits = attacker_who(lambda credit, rng: ledger.invited(credit), ledger)
    play = simulate(game, ledger, attacker, 300)
    assert play.moves.shape == (300, 3)
    for credit, (*guarded, hit), earned in zip(credits, play.moves, play.defender):
        assert guarded[0] < guarded[1] and (ledger.chances(credit)[guarded] > 0).all()
        assert earned == game.payoffs[hit not in guarded][hit]


def test_a_cover_for_several_guards_earns_its_expected_payoffs(rng):
    cover, attack = np.array([0.9, 0.4, 0.7]), np.array([0.2, 0.5, 0.3])
    plan = from_cover(cover, guards=2)
    for attacker in from_cover(attack), np.tile(attack, (3, 3, 1)):
        play = simulate(HONEYPOT, plan, attacker, 4000, seed=rng)
        expected = np.array(points_of(HONEYPOT, cover)) @ attack
        assert [play.defender.mean(), play.attacker.mean()] == pytest.approx(expected, abs=0.4)
    with pytest.raises(ValueError, match="there are 2 guards"):
        simulate(HONEYPOT, plan, samples.random_strategy(3, rng), 5)


def test_a_ledger_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        LEDGER.start = 1
    with pytest.raises(ValueError, match="read-only"):
        LEDGER.chances(0)[0] = 1


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: LEDGER.chances(np.nan), "credit must be a finite number"),
        (lambda: LEDGER.resumed("3"), "credit must be a finite number"),
        (lambda: LEDGER.after(0, -1), "targets run from 0 to 2"),
        (lambda: zdlib.best_response(HONEYPOT, LEDGER), "goes by its credit"),
        (lambda: simulate(HONEYPOT, LEDGER, LEDGER, 5), "not for the attacker"),
    ],
)
def test_misuse_is_explained(misuse, message):
    with pytest.raises(ValueError, match=message):
        misuse()
