"""Rows that sum up the targets, such as a total or an average, and are no targets themselves."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ..model.arrays import Array

_NAMED = re.compile(
    r"(?<![^\W_])((grand|sub)? ?tota(l[es]?|al|ux)|sum(me|a|mary)?|somm[ea]|(zwischen|gesamt)\w*"
    r"|overall|all|average|avg|mean|moyenne|mittelwert|durchschnitt|promedio|m[eé]dian?"
    r"|max(imum)?|min(imum)?|st(andar)?d\.? ?(dev\w*)?|итого|среднее|合[计計]|平均)(?![^\W_])",
    re.IGNORECASE,
)
_STATISTICS = np.sum, np.mean, np.median, np.max, np.min, np.std, partial(np.std, ddof=1)


def summary_rows(names: Sequence[str], payoffs: Array) -> Iterator[tuple[int, bool]]:
    """Each row that looks like a summary, and whether that is sure: by its name and its numbers."""
    is_named = np.array([bool(_NAMED.search(name)) for name in names] or [False] * len(payoffs))
    named, others = np.flatnonzero(is_named), payoffs[~is_named]
    if len(named) and len(others) > 1:
        fits = _fits(payoffs[named], others)
        edges = [-1, *named, len(payoffs)]
        for n, row in enumerate(named):  # a subtotal is of the rows just above, or just below
            for group in payoffs[edges[n] + 1 : row], payoffs[row + 1 : edges[n + 2]]:
                if len(group) > 1:
                    fits[n] = max(fits[n], _fits(payoffs[[row]], group)[0])
        yield from ((int(row), fit > 0.5) for row, fit in zip(named, fits) if fit >= 0.5)
    # Under any other name, only the numbers can tell. Three rows are often in step by design.
    if len(others) > 3 and np.ptp(others, axis=0).all():
        rest = others.sum(axis=0) - others
        for summary in rest, rest / (len(others) - 1):
            is_like = np.isclose(others, summary, rtol=5e-3, atol=0).all(axis=1)
            ends = [row for row in (0, -1) if is_like[row]]
            yield from ((int(np.flatnonzero(~is_named)[row]), False) for row in ends)


def _fits(rows: Array, group: Array) -> Array:
    """For each of `rows`, the largest share of its telling columns that one statistic explains."""
    # A number may be rounded to as few decimals as it shows, but never by a tenth of itself.
    rounding = sum(0.45 * 0.1**places * (rows == rows.round(places)) for places in range(3))
    allowed = np.clip(rounding, 0.02 * np.abs(rows), 0.1 * np.abs(rows))
    shares = []
    for statistic in _STATISTICS:
        summary = statistic(group, axis=0)
        is_telling = (group != summary).any(axis=0)  # a column of zeros sums to 0 in any row
        is_fit = (np.abs(rows - summary) <= allowed) & is_telling
        shares.append(is_fit.sum(axis=1) / max(is_telling.sum(), 2))
    return np.max(shares, axis=0)
