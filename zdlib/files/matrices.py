"""A matrix game from blocks of cells, or from the text layout in which such games are published."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array, real_array
from ..model.chances import require_probabilities, without_rounding
from ..model.inputs import label_order
from ..model.matrix_game import MatrixGame, cost_table, require_size
from .blocks import Block, pieces_in, read_blocks, role_and_kind
from .disk import naming
from .rows import Sheet, text_of
from .summaries import summary_rows
from .vocabulary import is_named_a_loss, unit_in


def published_game(sheet: Sheet) -> MatrixGame | None:
    """The layout of Sengupta's solvers, if the text has it: see the page on files."""
    lines = []
    for number, cells in sheet.filled_rows():
        lines.append((number, " ".join(map(text_of, cells))))
        if not lines[0][1].isdecimal():
            return None
    if not any(re.fullmatch(r"([-+.\deE]+,[-+.\deE]+ ?)+", line) for _, line in lines):
        return None
    last, lines = lines[-1][0], lines[::-1]

    def take(what: str, count: int, parts: int = 1) -> Array:
        if not lines:
            raise ValueError(f"The file ends at row {last}, before {what}.")
        number, line = lines.pop()
        try:
            return real_array([cell.split(",") for cell in line.split()], "").reshape(count, parts)
        except ValueError:
            cells = "defender,attacker pairs" if parts > 1 else "number" + "s" * (count > 1)
            raise ValueError(f"Row {number} should hold {what}: {count} {cells}.") from None

    def take_count(what: str) -> int:
        if (count := take(what, 1).item()) < 1 or count % 1:
            raise ValueError(
                f"{what.capitalize()} must be a whole number from 1, but is {count:g}."
            )
        return int(count)

    require_size(size := take_count("the number of positions"), 0)
    costs = None
    if " " in lines[-1][1]:
        costs = [take("the costs of moving", size)[:, 0] for _ in range(size)]
    shares, attacks, payoffs = [], [], []
    for kind in range(1, take_count("the number of kinds of attacker") + 1):
        shares.append(take(f"the share of kind {kind}", 1).item())
        count = take_count(f"the number of attacks of kind {kind}")
        number, names = lines.pop() if lines else (last + 1, "")
        attacks.append([name.strip() for name in names.split("|")])
        if len(attacks[-1]) != count:
            raise ValueError(f"Row {number} should hold {count} names of attacks, joined by |.")
        payoffs.append(np.array([take(f"payoffs of kind {kind}", count, 2) for _ in range(size)]))
    if lines:
        raise ValueError(f"Row {lines[-1][0]} comes after the last kind of attacker.")
    ours, theirs = ([kind[..., player] for kind in payoffs] for player in (0, 1))
    return MatrixGame(ours, theirs, shares, costs, attack_names=[_distinct(a) for a in attacks])


def game_in_blocks(sheets: list[Sheet]) -> tuple[MatrixGame, list[str], list[str]] | None:
    """The game, notes and doubts, if some cells are titled as the two players' matrices."""
    pieces = pieces_in(sheets)
    if not {piece.role for piece in pieces} >= {"defender", "attacker"}:
        return None
    blocks, numbers = read_blocks([piece for piece in pieces if piece.role])
    read = ", ".join(f"{block.title[:40]!r} from {block.place}" for block in blocks)
    notes = [f"Each row is a position. Read {read}.", *numbers.notes]
    doubts = [
        f"Ignored {p.place}, whose title names no player or cost." for p in pieces if not p.role
    ]
    game = _assembled(blocks)
    return game, notes, doubts + numbers.doubts + _doubts_about(game)


def costs_in(sheets: list[Sheet], names: Sequence[str]) -> Array:
    """The costs of moving from a file that holds just them: a table, or a price for each name."""
    pieces = pieces_in(sheets)
    if len(pieces := [piece for piece in pieces if piece.role == "costs"] or pieces) != 1:
        raise ValueError("Expected one table of costs, with a row for each position that is left.")
    return _costs(read_blocks(pieces)[0][0], names)


def _assembled(blocks: list[Block]) -> MatrixGame:
    found: dict[tuple[str | None, str], Block] = {}
    is_single = [block.role for block in blocks].count("defender") == 1
    for block in blocks:
        role, kind = role_and_kind(block.title)
        key = role, kind * (role in ("defender", "attacker") and not is_single)
        if (earlier := found.setdefault(key, block)) is not block:
            raise ValueError(f"Both {earlier.place} and {block.place} are titled as the {role}.")
        is_loss = role != "costs" and is_named_a_loss(block.title.partition(":")[0])
        if is_loss and block.values.any() and block.values.min() >= 0:
            raise ValueError(f"If {block.place} hold losses, give them minus signs.")
    kinds = list(dict.fromkeys(kind for role, kind in found if role in ("defender", "attacker")))
    units = {unit_in(b.title) for b in blocks if b.role in ("defender", "costs")} - {""}
    if len(units) > 1:
        raise ValueError(
            f"The defender's numbers are in {' and in '.join(sorted(units))}. Use one."
        )
    names = next(filter(None, (b.rows for b in blocks if b.role != "shares")), None)
    ours, theirs, attacks = [], [], []
    for kind in kinds:
        for role in "defender", "attacker":
            if (role, kind) not in found:
                raise ValueError(f"There is no {role}'s matrix for the kind {kind!r}.")
        u_d, u_a = found["defender", kind], found["attacker", kind]
        if u_d.values.shape != u_a.values.shape:
            shapes = (" x ".join(map(str, block.values.shape)) for block in (u_d, u_a))
            raise ValueError(
                " but ".join(map("{} hold {} numbers".format, (u_d.place, u_a.place), shapes)) + "."
            )
        _require_clear_labels(u_d, u_a)
        attacks.append(u_d.columns or u_a.columns or range(u_d.values.shape[1]))
        ours.append(u_d.ordered(names, u_d.columns))
        theirs.append(u_a.ordered(names, u_d.columns))
    names = names or list(map(str, range(len(ours[0]))))
    costs = _costs(found["costs", ""], names) if ("costs", "") in found else None
    shares = _shares(found.get(("shares", "")), kinds)
    return MatrixGame(ours, theirs, shares, costs, names=names, attack_names=attacks)


def _require_clear_labels(ours: Block, theirs: Block) -> None:
    """Labels that are numbers look like payoffs, but stand in both players' blocks alike."""
    for line, labels, others, first, second in (
        ("row", ours.columns, ours.rows, ours.values[0], theirs.values[0]),
        ("column", ours.rows, ours.columns, ours.values[:, 0], theirs.values[:, 0]),
    ):
        if others and not labels and (first == second).all() and len(set(first)) == len(first) > 1:
            raise ValueError(
                f"The first {line} of numbers is the same in {ours.place} and in {theirs.place}. "
                "If it holds labels, empty each block's corner cell. If it holds payoffs, label "
                "both the rows and the columns."
            )


def _doubts_about(game: MatrixGame) -> list[str]:
    lines = [("position", game.names, np.hstack([*game.defender, *game.attacker]))]
    for names, u_d, u_a in zip(game.attack_names, game.defender, game.attacker):
        lines.append(("attack", names, np.vstack([u_d, u_a]).T))
    doubts = []
    for thing, names, payoffs in lines:
        for row, is_sure in summary_rows(names, payoffs):
            doubts.append(f"The {thing} {names[row][:40]!r} looks like a summary of the others.")
            if is_sure:
                raise ValueError(f"{doubts[-1]} Delete it, or rename it if it is none.")
    ours, theirs = (np.hstack(payoffs).ravel() for payoffs in (game.defender, game.attacker))
    if ours.min() >= 0 and (ours - ours.mean()) @ (theirs - theirs.mean()) > 0:
        doubts.append("As read, you gain when the attacker does. Losses need a minus sign.")
    return doubts


def _costs(block: Block, names: Sequence[str]) -> Array:
    with naming(f"The costs in {block.place}"):
        if block.values.shape[1] == 1:
            return cost_table(block.ordered(names, None)[:, 0], names)
        if len(block.values) == 1 and not block.rows:
            return cost_table(block.ordered(None, names)[0], names)
        return cost_table(block.ordered(names, names), names)


def _shares(block: Block | None, kinds: list[str]) -> Array | None:
    if block is None:
        if len(kinds) > 1:
            raise ValueError("Add a block titled Shares, with each kind's name and its share.")
        return None
    labels = block.rows if block.values.shape[1] == 1 else block.columns
    shares = block.values.ravel()
    if labels and len(kinds) > 1:
        shares = shares[label_order([name.casefold() for name in labels], kinds, block.place)]
    require_probabilities(shares := without_rounding(shares), f"The shares in {block.place}")
    return shares


def _distinct(names: list[str]) -> list[str]:
    """Published lists repeat a name now and then."""
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} ({k + 1})" for k, name in enumerate(names)]
