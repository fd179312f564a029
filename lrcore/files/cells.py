"""Read a file's cells as numbers, labels or missing values, where pandas alone cannot."""

import itertools
import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lrcore.checks import Array
from lrcore.messages import listed, require

MISSING = {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "\\n", ".", "?"}
DASHES = {"-", "--", "–", "—"}
# Among numbers these mean a missing value too, but among labels they may name a group.
ABSENT = MISSING | DASHES | {"..", "none", "nil", "missing", "unknown", "nd", "n.d."}
WORDS = {"Na", "Nan", "Null"}  # sodium, a name and a genotype
SAMPLE_COLUMNS = 50  # that decide the header and the decimal mark
_MOST_CODES = 50  # a column with more distinct cells is taken for measurements

_SPELLING = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width letters
_SPELLING |= dict.fromkeys((0xA0, 0x2009, 0x202F), " ") | dict.fromkeys((0x200B, 0xFEFF), "")
_THOUSANDS = {".": ", '’", ",": ". '’"}  # the marks that go with each decimal mark
_NUMBER = {
    mark: re.compile(
        rf"""([-+−]? ([$€£¥]\ ?)? | [$€£¥]\ ?[-+−])             # a sign and a currency,
        ( (\d+ ([{mark}]\d*)? | [{mark}]\d+) (e[-+−]?\d+)?      # 1234.5 or .5e3,
        | [1-9]\d?\d? ([{others}]\d\d\d)+ ([{mark}]\d*)? )      # or 1,234.5,
        (\ ?[%$€£¥])?                                           # and a unit
        | [-+−]?inf(inity)?""",
        re.IGNORECASE | re.VERBOSE,
    )
    for mark, others in _THOUSANDS.items()
}


def option(name: str) -> str:
    """Name an option of `read_table` as both the command and the function spell it."""
    return f"--{name.replace('_', '-')} ({name}= in read_table)"


def marking(column: str, mark: str) -> str:
    """Name the option that gives one column a mark for a missing value, and so spares the rest."""
    return f'--missing "{column}={mark}" (missing= in read_table)'


def tidy(text: str) -> str:
    """Trim a cell, and give its accents, spaces and full-width letters one spelling."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_SPELLING)
    return text.strip()


def tidy_name(name: Any) -> str:
    """Tidy a column's name, and put it on one line."""
    return " ".join(tidy(str(name)).split())


def is_number(cell: Any) -> bool:
    """Whether a cell is a number with either decimal mark."""
    if not isinstance(cell, str):
        return True
    return bool(_NUMBER["."].fullmatch(cell := tidy(cell)) or _NUMBER[","].fullmatch(cell))


def is_word(cell: Any) -> bool:
    """Whether a cell is neither a number nor a mark for a missing one."""
    return not is_number(cell) and tidy(cell).lower() not in ABSENT


def _marks(text: Sequence[str]) -> set[str]:
    """Return the decimal marks with which all of the text reads as numbers."""
    return {mark for mark, pattern in _NUMBER.items() if all(map(pattern.fullmatch, text))}


def survey(rows: list[list[str]], size: int) -> tuple[list[int], set[str]]:
    """From the first rows, say which columns pandas may convert, and which decimal marks show.

    A few values with decimals may be group codes, in which 1.1 is not 1.10. Those stay text.
    """
    numeric, shown = [], set()
    for j, column in enumerate(itertools.zip_longest(*(row[:size] for row in rows), fillvalue="")):
        distinct = set(column)
        codes = len(distinct) <= _MOST_CODES and re.search("[.,]", "".join(distinct))
        if not codes and any(map(is_number, column[:20])):
            numeric.append(j)
        if j < SAMPLE_COLUMNS:
            marks = _marks([x for x in map(tidy, distinct) if x.lower() not in ABSENT])
            if len(marks) == 1:
                shown |= marks
    return numeric, shown


class Missing:
    """One column's marks for a missing value: the usual ones, and those that the user gave."""

    def __init__(self, given: Sequence[str] | None, column: str) -> None:
        own = re.compile(rf"^{re.escape(column)} *=", re.IGNORECASE)  # as in age=99
        self.given = {tidy(own.sub("", tidy(mark))) for mark in given or ()}
        self.lower = {mark.lower() for mark in self.given}
        self.any = ABSENT | self.lower  # among numbers, all of these count
        # To name a usual mark, or none at all, is to say which of the usual marks count.
        chosen = any(mark.lower() in MISSING for mark in self.given - WORDS)
        self.usual = given is None or (bool(self.given) and not chosen)
        codes = (mark for mark in self.given if re.fullmatch(r"-?\d+([.,]\d+)?", mark))
        self.codes = [float(code.replace(",", ".")) for code in codes]


class Column:
    """One column's cells, and what became of them."""

    def __init__(self, name: str, cells: Array, rows: Array, missing: Missing) -> None:
        self.name, self.rows, self.missing = name, rows, missing
        self.notes: list[str] = []
        self.problem: str | None = None  # why it is not numbers, if it nearly is
        self.values, self.cells = cells, []
        if cells.dtype == object:
            self.codes, distinct = require("pandas").factorize(cells)
            self.cells = [tidy(x) if isinstance(x, str) else x for x in distinct.tolist()]
        # One word rules out both decimal marks, and among labels the first cells show one.
        self.marks = _marks(self._text(self.cells[:10])) and _marks(self.text)

    @cached_property
    def text(self) -> list[str]:
        """The distinct cells that are text, and mark no missing value."""
        return self._text(self.cells)

    def _text(self, cells: list[Any]) -> list[str]:
        return [x for x in cells if isinstance(x, str) and x.lower() not in self.missing.any]

    def read(self, mark: str | None) -> Array:
        """Return numbers, if this decimal mark reads them all, and labels if not."""
        if mark in self.marks:
            return self._numbers(self._parse(mark) if self.cells else self.values.astype(float))
        sample = [x for x in self.cells[:200] if is_number(x) or is_word(x)]
        if 2 * sum(map(is_number, sample)) > len(sample):
            self.problem = f"{self.name} {self._fault()}"
        return self._labels()

    def _parse(self, mark: str) -> Array:
        plain = str.maketrans(mark + "−", ".-", _THOUSANDS[mark] + "%$€£¥")
        parsed = {x: float(x.translate(plain)) for x in self.text}
        other = _THOUSANDS[mark][0]
        if doubtful := [x for x in self.text if other in x and len(_marks([x])) == 2]:
            self.notes.append(f"{self.name} was read with thousands marks, as in {doubtful[0]}.")
        if len(self.cells) <= _MOST_CODES:
            first: dict[float, str] = {}
            if twice := [x for x in sorted(parsed) if first.setdefault(parsed[x], x) != x]:
                pair = f"{first[parsed[twice[0]]]} and {twice[0]}"
                self.notes.append(f"In {self.name}, {pair} were read as one number.")
        values = [parsed.get(x, np.nan) if isinstance(x, str) else x for x in self.cells]
        return np.array(values, float)[self.codes]

    def _numbers(self, values: Array) -> Array:
        for code in self.missing.codes:
            values[values == code] = np.nan
        negative = values[values < 0]
        if len(negative) and negative[0] in (-99, -999, -9999) and np.ptp(negative) == 0:
            mark = f"{negative[0]:g}"
            self._advise(f"{self.name} has the value {mark}, which was read as a number", mark)
        whole = (np.abs(values) < 2**53).all() and (values == np.rint(values)).all()
        return values.astype(np.int64) if whole else values

    def _labels(self) -> Array:
        labels, missing = list(map(str, self.cells)), self.missing
        marks = {"", *missing.lower}
        if missing.usual:
            marks |= MISSING if "+" in labels else MISSING | DASHES
        suspects = {x for x in labels if x and x.lower() in missing.any}
        gone = {x for x in suspects - WORDS if x.lower() in marks} | suspects & missing.given
        if gone:
            self.notes.append(
                f"In {self.name}, {listed(map(repr, sorted(gone)))} was read as missing."
            )
        if gone - missing.given:
            self.notes[-1] += f" If it names a group, give {marking(self.name, '')}."
        if kept := sorted(x for x in suspects - gone - {"-"} if x.lower() in ABSENT):
            self._advise(f"In {self.name}, {listed(map(repr, kept))} was read as a group", kept[0])
        return np.array([x if x and x not in gone else None for x in labels], object)[self.codes]

    def _advise(self, finding: str, mark: str) -> None:
        self.notes.append(
            f"{finding}. If it marks a missing value, give {marking(self.name, mark)}."
        )

    def _fault(self) -> str:
        def first(test: Any) -> str | None:
            cell = next(filter(test, self.text), None)
            if cell is None:
                return None
            return f"{cell!r:.60} in row {self.rows[self.codes == self.cells.index(cell)][0]}"

        if word := first(is_word):
            return (
                f"is mostly numbers but has the text {word}: correct it, name it with "
                f"{marking(self.name, 'TEXT')}, or leave the row out with {option('skip_rows')}"
            )
        if len(self.marks) == 2:
            return (
                f"is ambiguous: the mark in {first(re.compile('[.,]').search)} may be a decimal "
                f"mark or separate thousands; give {option('decimal')}"
            )
        comma = first(lambda x: "." not in _marks([x]))
        point = first(lambda x: "," not in _marks([x]))
        if comma and point:
            return f"mixes decimal marks: it has {comma} and {point}"
        return f"has {comma or point}, but the decimal mark is given as {'.' if comma else ','!r}"


def convert(
    columns: list[Column], decimal: str | None, delimiter: str | None, shown: set[str]
) -> list[Array]:
    """Return each column's values, after choosing its decimal mark.

    A column like 1.234 can be read in two ways. It follows `decimal`, or else the other columns
    if they agree. Failing that, a point is taken for a decimal point, except between semicolons.
    Between commas it always is.
    """
    shown = shown.union(*(column.marks for column in columns if len(column.marks) == 1))

    def mark(column: Column) -> str | None:
        if decimal or len(column.marks) < 2:
            return decimal or min(column.marks, default=None)
        used = set("".join(column.text)) & {".", ","}
        if not used or (used == {"."} and delimiter == ","):
            return "."
        if len(shown) == 1:
            return min(shown)
        return "." if used == {"."} and delimiter != ";" else None

    return [column.read(mark(column)) for column in columns]
