"""The ``zdlib`` command."""

import argparse
import io
import json
import math
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import metadata, resources
from itertools import combinations
from pathlib import Path

from ..files.disk import writable_path, write_whole
from ..files.games import EXAMPLES, load_game
from ..files.strategies import write_strategy
from ..model.limits import Clock
from ..one_shot.scale import ScaleInDoubt
from ..stackelberg.equilibrium import DEFAULT_TIME_LIMIT
from .console import progress_bar, say, show
from .picture import as_picture
from .report import as_json, solve
from .risk import Slack
from .text import as_text

_PICTURES = (".png", ".svg", ".pdf")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    args = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack some names' letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(action="ignore", category=ScaleInDoubt):  # it has a Check line
            args.run(args)
    except KeyboardInterrupt:
        say("Interrupted.")
        return 130
    except OSError as error:
        name = "''" if error.filename == "" else error.filename
        say(str(error) if name is None else f"{name}: {error.strerror}.")
        return 1
    except (ValueError, ArithmeticError, MemoryError) as error:
        say(str(error) or "Out of memory.")
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("zdlib", description="Strategies for repeated security games.")
    parser.add_argument("--version", action="version", version=metadata.version("zdlib"))
    commands = parser.add_subparsers(required=True, dest="command")

    about = "compare ZD and Stackelberg strategies, and say which to deploy"
    command = commands.add_parser("solve", help=about, description=about, allow_abbrev=False)
    command.set_defaults(run=_solve)
    add = command.add_argument
    add("game", metavar="GAME", help="a CSV or .xlsx file; 'zdlib example campus' prints one")
    about = (
        "deploy the safe plan, for an attacker up to this far short of its best: "
        "in its payoff's units (0.5), or as a share of its payoff range (2%%)"
    )
    add("--slack", metavar="AMOUNT", type=_slack, help=about)
    about = "targets guarded each round (default: 1)"
    add("--guards", metavar="N", type=partial(_count, least=1), help=about)
    add("--encoding", metavar="NAME", help="a CSV file's encoding, such as cp1251 or shift_jis")
    add("--json", action="store_true", help="print the results as JSON")
    add("--out", metavar="FILE", help="save the strategy to deploy, for zdlib.read_strategy")
    add("--plot", metavar="FILE", type=_picture, help="draw the payoff plane: .png, .svg or .pdf")
    about = f"time to search (default: {DEFAULT_TIME_LIMIT:g}, or no limit with --attempts)"
    add("--time-limit", metavar="SECONDS", type=_seconds, help=about)
    add("--attempts", metavar="N", type=_count, help="run N local searches; the result repeats")

    about = "print an example game as CSV"
    command = commands.add_parser("example", help=about, description=about)
    command.set_defaults(run=_print_example)
    command.add_argument("name", choices=EXAMPLES)
    return parser


def _seconds(text: str) -> float:
    try:
        Clock(seconds := float(text))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number of seconds, 0 or more"
        ) from None
    return seconds


def _count(text: str, least: int = 0) -> int:
    if not text.isdecimal() or int(text) < least:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, {least} or more")
    return int(text)


def _slack(text: str) -> Slack:
    try:
        if 0 < (number := float(text.removesuffix("%"))) < math.inf:
            return Slack(number, text.endswith("%"))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not an amount above 0, such as 0.5 or 2%")


def _picture(text: str) -> str:
    if Path(text).suffix.lower() not in _PICTURES:
        raise argparse.ArgumentTypeError(f"{text!r} must end in one of {', '.join(_PICTURES)}")
    return text


def _print_example(args: argparse.Namespace) -> None:
    show((resources.files("zdlib.data") / f"{args.name}.csv").read_text("utf-8").rstrip())


def _solve(args: argparse.Namespace) -> None:
    paths = {"the game": Path(os.path.realpath(os.path.expanduser(args.game)))}
    for flag, path in (("--out", args.out), ("--plot", args.plot)):
        if path is not None:
            paths[flag] = writable_path(path)
    for (first, old), (second, new) in combinations(paths.items(), 2):
        if old == new or (old.exists() and new.exists() and old.samefile(new)):
            raise ValueError(f"{second} would overwrite {first}, {new.name}. Choose another name.")

    time_limit = args.time_limit
    if time_limit is None and args.attempts is None:
        time_limit = DEFAULT_TIME_LIMIT
    with _first_warning_said(args.game), progress_bar("reading") as progress:
        reading = load_game(args.game, args.encoding, progress)
    game, (guards, notes) = reading.game, reading.settle_guards(args.guards)
    with progress_bar("solving", time_limit) as progress:
        report = solve(game, time_limit, args.attempts, progress, args.slack, guards)
    try:
        if args.out is not None:
            write_strategy(args.out, report.chosen.strategy, game.names)
        if args.plot is not None:
            with _first_warning_said(args.plot):  # a font may lack some letters
                write_whole(args.plot, as_picture(report, Path(args.plot).suffix[1:].lower()))
    finally:  # a full disk should not cost the user the search's results too
        if args.json:
            show(json.dumps(as_json(report, notes), allow_nan=False))
        else:
            show(as_text(report, notes))


@contextmanager
def _first_warning_said(path: str) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", ScaleInDoubt)
        yield
    for warning in caught[:1]:
        say(f"{path}: {warning.message}")
