"""Zero-determinant and Stackelberg strategies for repeated security games.

The names in ``__all__`` are the public interface, with the ``__all__`` of the modules `samples`,
`plots`, `exact`, `symbolic`, `printed`, `printed_sse`, `experiments`, `switching` and `book`, which
are imported on request. Other modules are internal.
"""

from . import strategies as strategies
from .files.games import example_game, read_game
from .files.strategies import read_strategy, write_strategy
from .model.game import SecurityGame
from .model.matrix_game import MatrixGame
from .model.solution import Solution
from .one_shot.equilibrium import one_shot_sse
from .play.best_response import best_response
from .play.guarantee import guarantee
from .play.markov import long_run_utilities
from .play.simulation import simulate
from .safety.safe import safe_strategy
from .stackelberg.equilibrium import sse
from .stackelberg.rotation import best_rotation
from .zd.construction import enforce, equalizer, extortion, generous
from .zd.existence import has_zd
from .zd.ideal import ideal_zd
from .zd.lines import NoZDStrategy
from .zd.optimal import optimal_zd

__all__ = [
    "NoZDStrategy", "SecurityGame", "Solution", "best_response", "enforce", "equalizer",
    "example_game", "extortion", "generous", "has_zd", "ideal_zd", "long_run_utilities",
    "one_shot_sse", "optimal_zd", "read_game", "read_strategy", "simulate", "sse", "write_strategy",
    "guarantee", "safe_strategy", "MatrixGame", "best_rotation",
]  # fmt: skip
