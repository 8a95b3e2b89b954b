"""``zdlib next``: one round of a saved strategy, with its state kept in a file between calls."""

import argparse
import hashlib
import json
import os
import secrets
import unicodedata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from filelock import FileLock, Timeout

from ..files.disk import naming, read_bytes, writable_path, write_whole
from ..files.strategies import read_strategy, to_document
from ..model.display import printable, short_names
from ..model.strategies import Strategy
from .console import say, show

FORMAT, VERSION = "zdlib-state", 1
_MAX_WAIT = 60  # seconds, for another call to finish
_MAX_STATE_BYTES = 100_000_000


class Played(NamedTuple):
    """The last round that was drawn: its number, the state it was drawn in, and what came out."""

    round: int
    state: Any
    guarded: list[int]


def play_next(args: argparse.Namespace) -> None:
    strategy, names = read_strategy(args.strategy)
    owner, path = _digest(to_document(strategy, names)), writable_path(args.state)
    if args.seed is not None:
        say("With --seed, whoever learns the seed knows every move. Use it only for tests.")
    umask = os.umask(0o077)  # the state says where the guard stands
    try:
        with FileLock(f"{path}.lock", timeout=_MAX_WAIT):
            last = _load(path, owner) if path.exists() else None
            if args.again and last is None:
                raise ValueError(f"{args.state}: No round has been played yet.")
            if not (args.again and last):
                last = _following(last, strategy, names, args)
                # Saved before it is shown, so that no kill can lead to a second draw.
                _save(path, owner, last)
            posts = getattr(strategy, "posts", ())
            guard = list(posts[last.guarded[0]]) if posts else [names[k] for k in last.guarded]
            as_json = json.dumps({"round": last.round, "guard": guard})
            show(as_json if args.json else "\n".join(map(printable, guard)))
    except Timeout:
        raise ValueError(f"{args.state}: Another call has held it for {_MAX_WAIT} s.") from None
    finally:
        os.umask(umask)


def _following(
    last: Played | None, strategy: Strategy, names: tuple[str, ...], args: argparse.Namespace
) -> Played:
    attacked = _attack_meant(args.attacked, strategy, names)
    if last is None:
        if args.attacked is not None:
            say(f"{args.state} is new, so play starts afresh, and --attacked is not counted.")
        number, state = 1, strategy.first_state((strategy.positions[0],) * 2)
    elif strategy.memory in ("round", "credit") and attacked is None and not args.no_attack:
        raise ValueError(
            f"This strategy goes by what was attacked in round {last.round}. Pass --attacked NAME "
            "or --no-attack. To see that round's guard once more, pass --again."
        )
    else:
        number, state = last.round + 1, strategy.next_state(last.state, last.guarded[0], attacked)
    rng = np.random.default_rng(secrets.randbits(128) if args.seed is None else [args.seed, number])
    return Played(number, state, strategy.choose(state, rng).tolist())


def _attack_meant(name: str | None, strategy: Strategy, targets: tuple[str, ...]) -> int | None:
    if name is None or strategy.memory == "position":  # a rotation knows no attacks, and needs none
        return None
    attacks = getattr(strategy, "attacks", targets)
    for spelled in str, printable, lambda text: unicodedata.normalize("NFC", text).strip():
        if (wanted := spelled(name)) in (known := list(map(spelled, attacks))):
            return known.index(wanted)
    some = ", ".join(map(repr, short_names(attacks[:8]))) + ", ..." * (len(attacks) > 8)
    raise ValueError(f"--attacked {name!r} is not one of this strategy's names: {some}.")


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _save(path: Path, owner: str, played: Played) -> None:
    document = {"format": FORMAT, "version": VERSION, "strategy": owner, **played._asdict()}
    write_whole(path, json.dumps(document | {"check": _digest(document)}).encode() + b"\n")


def _load(path: Path, owner: str) -> Played:
    with naming(path):
        try:
            document = json.loads(read_bytes(path, _MAX_STATE_BYTES))
        except (ValueError, RecursionError):
            document = None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise ValueError("This is not a state file. To start afresh, name one that is new.")
        if document.get("version") != VERSION:
            raise ValueError(
                f"Its version is {document.get('version')!r}, not {VERSION}. Upgrade zdlib."
            )
        if document.pop("check", None) != _digest(document):
            raise ValueError("The state is damaged, or was edited. To start afresh, delete it.")
        if document["strategy"] != owner:
            raise ValueError("This state belongs to another strategy. Give each its own file.")
    state = document["state"]
    return Played(
        document["round"], tuple(state) if isinstance(state, list) else state, document["guarded"]
    )
