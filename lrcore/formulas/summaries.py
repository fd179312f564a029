"""Name the rows that were fitted, but seem to summarise other rows."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from lrcore.checks import Array
from lrcore.files.cells import option
from lrcore.files.layout import SUMMARY
from lrcore.messages import listed

# A label with such a first or last word, or one too short to be sure of and so to drop unasked.
_LABEL = re.compile(
    rf"(.* )?{SUMMARY}|{SUMMARY} .*|(s\.?e\.?m?|c\.?v|n|range|iqr)\W*", re.IGNORECASE
)
_ENDS = [(-1, None), (-2, None), (-3, None), (0, 1)]  # where a group's summaries may stand
_AROUND = [(0,), (0, 1), (-1, 0), (0, 1, 2), (-1, 0, 1)]  # a summary, with an SD or a count
_MOST_SEARCHED = 10_000  # rows


def summaries(frame: Any, used: Array, y: Array, groups: Sequence[Array]) -> list[str]:
    """Name the `used` rows that seem to summarise others, by their labels or by their values."""
    notes, named = _labelled(frame, used)
    return notes + computed(y, frame.index[used], groups, named[used])


def _advice(rows: Any) -> str:
    """Say how to leave rows out. Only `read_table` numbers them as the file does."""
    if getattr(rows, "name", None) == "row":
        return f"If so, leave them out with {option('skip_rows')}."
    return "If so, drop them from your table, by these labels. A file numbers its rows otherwise."


def _labelled(frame: Any, used: Array) -> tuple[list[str], Array]:
    """Name, and mark, the rows that have a summary's label or stand under it as a heading."""
    notes, named = [], np.zeros(len(used), bool)
    for name, column in frame.select_dtypes(exclude=["number", "bool", "datetime"]).items():
        labels = _odd_labels(column)
        if not labels:
            continue
        marked = column.isin(labels).to_numpy()
        # A heading is an incomplete row. What it heads runs to the next such row, and is short.
        block = np.cumsum(~used)
        short = 4 * np.bincount(block) < used.sum()
        found = used & (marked | (np.isin(block, block[marked & ~used]) & short[block]))
        named |= found
        if len(rows := frame.index[found]):
            how = "with" if (used & marked).any() else "under"
            notes.append(
                f"Rows {how} {listed(map(repr, labels), 3)} in {name} were fitted, but may "
                f"summarise other rows: {listed(rows)}. {_advice(rows)}"
            )
    return notes, named


def _odd_labels(column: Any) -> list[Any]:
    """Return labels such as "Mean" or "Site A total", unless they name full groups.

    Among subjects' numbers, any label without a digit is odd, in whatever language.
    """
    try:
        counts = column.value_counts(sort=False)
    except TypeError:  # the cells are lists, or the like
        return []
    counts = counts[counts > 0]
    texts = [str(x) for x in counts.index.tolist()]
    suspect = np.array([_is_summary(x) for x in texts], bool)
    plain = np.array([bool(x) and not re.search(r"\d", x) for x in texts], bool)
    if 3 * plain.sum() < len(texts) and (counts[~plain] == 1).all():
        suspect |= plain
    if not suspect.any() or suspect.all():
        return []
    usual = counts[~suspect].median()
    return counts.index[suspect & ((usual == 1) | (2 * counts <= usual))].tolist()


def _is_summary(label: str) -> bool:
    """Whether a label reads as a summary's. So does "mean_A" or "Mean1", but "N12" is a subject."""
    return bool(_LABEL.fullmatch(re.sub(r"_|(?<=[a-zA-Z]{4})\d+$", " ", label).strip()))


def computed(y: Array, rows: Any, groups: Sequence[Array], named: Array | None = None) -> list[str]:
    """Name the rows that hold the mean or the sum of the table or of a group, by their values."""
    groupings = [np.zeros(len(y), int), *groups]
    found = set(_at_ends(y, groupings))
    if 5 <= len(y) <= _MOST_SEARCHED and not np.iscomplexobj(y):
        if len(groups) > 1:  # the cells of all the factors
            groupings.append(np.unique(groups, axis=1, return_inverse=True)[1].ravel())
        with np.errstate(all="ignore"):
            found |= _anywhere(y[:, : min(8, len(y) // 2)], groupings)
    if not found or (named is not None and named[list(found)].all()):
        return []
    return [
        "Rows that seem to hold the mean or the sum of others were fitted, but may "
        f"summarise them: {listed(rows[sorted(found)])}. {_advice(rows)}"
    ]


def _anywhere(y: Array, groupings: Sequence[Array]) -> set[int]:
    """Find the rows that match a mean or a sum to their last decimal, where chance would not."""
    unit = np.abs(y) * 1e-9
    for places in range(8, -1, -1):
        unit[np.abs(y.round(places) - y) <= 1e-13 * np.abs(y)] = 10.0**-places
    _, which, copies = np.unique(y, axis=0, return_inverse=True, return_counts=True)
    tries = len(y) * sum(len(_AROUND) + codes.max() for codes in groupings)
    found: set[int] = set()
    for codes in groupings:
        sizes, order = np.bincount(codes), np.argsort(codes, kind="stable")
        sums = np.column_stack([np.bincount(codes, column) for column in y.T])
        residuals = y - sums[codes] / sizes[codes, None]
        spread = np.abs(np.diag(np.linalg.qr(residuals).R)) / np.sqrt(len(y))
        chance = tries * np.minimum(1, unit / (2.5 * spread)).prod(axis=1)  # at a normal's peak
        slack = np.where(((chance < 0.02) & (copies[which.ravel()] == 1))[:, None], 0.51 * unit, -1)
        for steps in _AROUND:  # a row against the rest of its own group
            near = order[(np.arange(len(y))[:, None] + steps) % len(y)]
            others = sizes[codes[order]] - len(steps)
            total = sums[codes[order]] - y[near].sum(axis=1)
            hit = _matches(y[order], total, others[:, None], slack[order]) & (others >= 3)
            hit &= (codes[near] == codes[order, None]).all(axis=1)
            found.update(*(x for x in near[hit].tolist() if found.isdisjoint(x)))
        for code in np.flatnonzero(sizes >= 3):  # a row against each other group
            first = _matches(y[:, :1], sums[code, 0], sizes[code], slack[:, :1])
            maybe = np.flatnonzero(first & (codes != code))
            found.update(maybe[_matches(y[maybe], sums[code], sizes[code], slack[maybe])].tolist())
    return found


def _matches(y: Array, total: Array, size: Any, slack: Array) -> Array:
    return (np.abs(y - total) <= slack).all(1) | (np.abs(y - total / size) <= slack).all(1)


def _at_ends(y: Array, groupings: Sequence[Array]) -> list[int]:
    """Find coarser summaries at one end of the table, or of every group.

    The first of them is a mean or a sum. At a group's foot two more may follow, such as an SD.
    """
    places = [(groupings[0], -1, None), (groupings[0], 0, 1)]
    places += [(codes, *ends) for codes in groupings[1:] for ends in _ENDS]
    for codes, start, stop in places:
        found: list[int] = []
        for code in range(codes.max() + 1):
            members = np.flatnonzero(codes == code)
            others = np.delete(members, slice(start, stop))
            if len(others) < 4 or not _summarises(y, members[start], others):
                break
            found.extend(members[start:stop])
        else:
            return found
    return []


def _summarises(y: Array, row: int, others: Array) -> bool:
    """Allow for rounding, but so little that about one row in 1,000 passes by chance."""
    as_mean = as_sum = True
    for column in y.T:
        rest = column[others]
        slack = np.abs(rest - rest.mean()).mean() * min(0.1, 0.001 ** (1 / y.shape[1]))
        as_mean &= abs(column[row] - rest.mean()) < slack
        as_sum &= abs(column[row] - rest.sum()) < slack
        if not (as_mean or as_sum):
            return False
    return True
