"""What the words in a table mean: the headings of payoffs and names, units, numbers of guards."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .rows import text_of

_DEFENDER = "defender|defen[cs]e|def|leader|ranger|tester|theta|θ|d"
_ATTACKER = "attacker|attack|att|atk|adversary|adv|follower|poacher|developer|psi|ψ|a"
_COVERED = "covered|cover|cov|guarded|protected|defended|c"
_UNCOVERED = "(?:un|not)(?:covered|guarded|protected|defended)|uncover|uncov|unc|u"
_REWARD = "rewards?|rew|gains?|r"
_PENALTY = "penalty|penalties|pen|loss|losses|p"

_FILLER = "(?:payoffs?|utility|utilities|util|values?|target|when|if|is|of|for|to|the){0,4}"
_PLAYER = f"(?:(?P<defender>{_DEFENDER})|{_ATTACKER})s?"
_OUTCOME = f"(?:(?P<covered>{_COVERED})|{_UNCOVERED}|(?P<reward>{_REWARD})|(?P<penalty>{_PENALTY}))"
_PAYOFF_HEADINGS = [
    re.compile(f"u?{_FILLER}{first}{_FILLER}{second}{_FILLER}")
    for first, second in ((_PLAYER, _OUTCOME), (_OUTCOME, _PLAYER))
]
# Beside "covered" or "uncovered", these say only which way the numbers count.
_GAIN, _LOSS = "gains?|rewards?|benefits?", "loss|losses|costs?|damages?|penalty|penalties"
#: Ends a heading that the user's ``columns`` gave a minus sign.
NEGATED = " (negated)"
_UNCLEAR = {"ud", "ua", "cd", "ca"}  # as likely to be a utility or a cost
_ASIDE = re.compile(r"[(\[][^()\[\]]*[)\]]\W*$|_\{?[ijkt]\}?\W*$")  # a unit, or a target's index
_NAME_HEADING = re.compile(
    "(target|asset|site|node|host|location|gate|requirement)s?(name|id|no|number)?|names?|label|id"
)
_SCALE = re.compile(r"[$€£¥₹%]|\b[km]?(usd|eur|gbp)\b|thousand|million|billion", re.IGNORECASE)
_GUARDS = re.compile(
    r"(?<![a-z])(?:n|num|max)?(?:resources?|guards?|patrols|defenders)(?: ?\(\w\))?"
    r"(?: ?[:=,;|][ :=,;|]*(\d+)| (\d{1,3})$)(?:\.0+)?(?![.\w/-])"
    r"|(?:(?<![\w.])(\d{1,3})[ |]+guards|(?:^|with |[,;|(] ?)(\d{1,3})[ |]+resources)"
    r"\b(?![ :=|]*\d)"
)


def key_of(cell: Any) -> str:
    """A heading without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", text_of(cell).casefold())


def _parsed(heading: str) -> re.Match[str] | None:
    if heading[:1] in "-0123456789":  # a long row of numbers is quickly passed over
        return None
    heading = unicodedata.normalize("NFKC", heading[:200])  # which lowers superscripts
    plain = _ASIDE.sub("", heading.removesuffix(NEGATED))
    for key in (
        key_of(heading),
        key_of(plain),
        re.sub(f"({_GAIN}|{_LOSS})(?=if|when)", "", key_of(plain)),
    ):
        for pattern in _PAYOFF_HEADINGS:
            if key not in _UNCLEAR and (match := pattern.fullmatch(key)):
                return match
    return None


def payoff_meant(heading: str) -> str | None:
    """Which of our four columns a heading stands for. An attacker is rewarded when *not* caught.

    >>> payoff_meant("Defender's reward"), payoff_meant("Ra"), payoff_meant("U_a^c(t)")
    ('defender_covered', 'attacker_uncovered', 'attacker_covered')
    """
    if not (match := _parsed(heading)):
        return None
    if match["defender"]:
        return "defender_covered" if match["covered"] or match["reward"] else "defender_uncovered"
    return "attacker_covered" if match["covered"] or match["penalty"] else "attacker_uncovered"


def is_penalty(heading: str) -> bool:
    is_loss = (match := _parsed(heading)) and (match["penalty"] or is_named_a_loss(heading))
    return bool(is_loss) and not heading.endswith(NEGATED)


def is_named_a_loss(heading: str) -> bool:
    return bool(re.search(rf"\b({_LOSS})\b", heading.replace("_", " "), re.IGNORECASE))


def is_moving_cost(heading: str) -> bool:
    key = key_of(_ASIDE.sub("", heading[:200]))
    return bool(re.fullmatch("(moving|move|migration|switching)costs?", key))


def player_and_unknown(heading: str) -> tuple[str, str]:
    """Whose payoff a heading names, if anyone's, and those of its words that mean nothing to us."""
    words = re.findall(r"[^\W_]{2,}", _ASIDE.sub("", heading[:200]).casefold())
    players = [match for word in words if (match := re.fullmatch(_PLAYER, word))]
    known = f"{_PLAYER}|{_OUTCOME}|{_FILLER}|{_GAIN}|{_LOSS}"
    unknown = " ".join(word for word in words if not re.fullmatch(known, word))
    return ("defender" if players[0]["defender"] else "attacker") if players else "", unknown


def renamed(heading: str, columns: Mapping[str, str]) -> str:
    """With the user's words replaced, if that makes it a heading that we understand."""
    text, signs = heading, 0
    for old, new in columns.items():
        words = r"[\W_]+".join(map(re.escape, re.findall(r"[^\W_]+", old)))
        if key_of(old) == key_of(text):
            text, count = new.lstrip("-"), 1
        else:
            pattern = rf"(?<![^\W_]){words}(?![^\W_])"
            text, count = re.subn(pattern, key_of(new), text, flags=re.IGNORECASE)
        signs += bool(count) and new.startswith("-")
    if payoff_meant(text):
        return text + NEGATED * bool(signs)
    is_known = is_moving_cost(text) or text in ("target", "defender", "attacker")
    return text if is_known and not signs else heading


def lacks_player(heading: str) -> bool:
    return len(key := key_of(heading)) > 3 and bool(re.fullmatch(_OUTCOME + _FILLER, key))


def is_name_heading(heading: str) -> bool:
    return bool(_NAME_HEADING.fullmatch(key_of(heading)))


def unit_in(heading: str) -> str:
    """The "(k$)" of "Defender reward (k$)"."""
    aside = _ASIDE.search(heading[:200])
    return aside[0] if aside and _SCALE.search(aside[0]) else ""


def are_units(name: str | None, payoffs: Sequence[str]) -> bool:
    """Whether a row holds units or a ruled line, and not a target whose payoffs are unknown."""
    if name and not re.fullmatch(r"units?:?|text|name|[(\[].*[)\]]|[-–—:= ]+", name.casefold()):
        return False
    if name is not None:  # with no name in the row, $1000 is no payoff
        payoffs = [re.sub(r"^(?=.*[^\W\d]|.*[$€£¥₹])(.*?)1?[,']?000", r"\1", p) for p in payoffs]
    unknown = re.compile(r"\d|^(n/?a|nan|tb[cd]|null|none|[-+]?inf|\?+)$|^[#<]", re.IGNORECASE)
    return any(payoffs) and not any(map(unknown.search, payoffs))


def declared_guards(remarks: Iterable[Sequence[Any]]) -> list[int]:
    """The numbers that rows such as "resources,3" or "Number of guards: 3" state."""
    lines = ("|".join(filter(None, map(text_of, cells))).casefold() for cells in remarks)
    return sorted({int("".join(found)) for line in lines for found in _GUARDS.findall(line)} - {0})
