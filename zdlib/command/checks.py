"""Remarks on payoffs that are allowed, but are more often slips."""

import numpy as np

from ..model.game import PAYOFF_COLUMNS, SecurityGame, name_targets
from ..model.limits import SPECK, TOLERANCE
from ..one_shot.scale import scale_of


def likely_slips(game: SecurityGame) -> list[str]:
    slips = []
    if len(odd := np.flatnonzero(game.defender_covered <= game.defender_uncovered)):
        slips.append(
            f"You gain nothing by covering {name_targets(game, odd)}. "
            "That is allowed, but is it meant? A loss is a negative payoff."
        )
    elif (game.defender_uncovered > 0).all():
        slips.append(
            "You gain from every attack that you miss. If defender_uncovered holds losses, they "
            "need a minus sign."
        )
    if (game.attacker_covered > 0).all() and (game.attacker_uncovered > 0).all():
        slips.append(
            "The attacker gains even when it is caught, at every target. If attacker_covered holds "
            "penalties, they need a minus sign."
        )
    if (game.attacker_covered > game.attacker_uncovered).all():
        slips.append(
            "The attacker prefers being caught at every target. Are its two columns swapped? Its "
            "penalty goes under attacker_covered, and its reward under attacker_uncovered."
        )
    return slips + _specks(game)


def _specks(game: SecurityGame) -> list[str]:
    """A payoff that the tolerance takes for 0, in a game that is not refused for its scale."""
    if scale_of(game).why_too_wide:
        return []
    for column, payoffs in enumerate(game.payoffs):
        spread, sizes = np.ptp(game.payoffs[column // 2 * 2 :][:2]), np.abs(payoffs)
        if len(tiny := np.flatnonzero((sizes > SPECK * spread) & (sizes <= TOLERANCE * spread))):
            return [
                f"{PAYOFF_COLUMNS[column]} of {name_targets(game, tiny[:1])} is "
                f"{payoffs[tiny[0]]:g}, under a billionth of that player's range, so it may be "
                "taken for 0. If it matters, bring the sizes closer."
            ]
    return []
