# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured AM/AM and AM/PM tables, from the CSV files of instruments and spreadsheets."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from reprlib import repr as shown
from typing import NamedTuple

from .text_file import MIB, FilePath, errors_at, read_text

MAX_BYTES = 4 * MIB
MAX_ROWS = 4096
MAX_TITLE_LINES = 1000
MAX_NUMBER = 1e30
MAX_DECIBELS = 600

# The comma is last, because it also occurs within the cells that the others separate.
DELIMITERS = "\t;,"
# A quoted cell may hold line breaks, but none before a number: a stray quote must not hide rows.
QUOTED_CELL = r'(?<![^,;\t\n])"(?:[^"\n]|""|\n(?! *[-+.\d]))*"(?![^,;\t\n])'
LINE = re.compile(rf'(?:[^"\n]+|{QUOTED_CELL}|")+\n*|\n+')
# A spreadsheet's #N/A or #DIV/0! is a bad cell, not a comment.
COMMENT = re.compile(r'\s*"?(#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])|!|%|//)', re.IGNORECASE)
NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
EXAMPLE_HEADER = "'Pin (dBm), Pout (dBm), Phase (deg)'"


@dataclass(frozen=True)
class Unit:
    """Numbers in this unit, times `scale`, are what `measure` says."""

    measure: str
    scale: float = 1.0

    def convert(self, number: float) -> float:
        """To a linear amplitude, or to degrees."""
        if self.measure == "angle":
            return number * self.scale
        if self.measure == "decibels":
            if abs(number) > MAX_DECIBELS:
                raise ValueError(f"{number:g} dB is out of range")
            return math.sqrt(math.pow(10, number / 10) * self.scale)
        if number < 0:
            raise ValueError(f"a linear {self.measure} cannot be {number:g}; is it in dB?")
        return math.sqrt(number * self.scale) if self.measure == "power" else number * self.scale


def spelled(words: str, unit: Unit) -> dict[str, Unit]:
    return dict.fromkeys(words.split(), unit)


LEVEL_UNITS = {
    **spelled("db dbw dbv dbfs", Unit("decibels")),
    **spelled("dbm", Unit("decibels", 1e-3)),
    **spelled("w watt watts", Unit("power")),
    **spelled("mw", Unit("power", 1e-3)),
    **spelled("uw μw", Unit("power", 1e-6)),
    **spelled("v volt volts vrms vpk vpp", Unit("amplitude")),
    **spelled("mv", Unit("amplitude", 1e-3)),
    **spelled("uv μv", Unit("amplitude", 1e-6)),
}
ANGLE_UNITS = {
    **spelled("deg degree degrees °", Unit("angle")),
    **spelled("rad radian radians", Unit("angle", 180 / math.pi)),
}
# These tell a linear unit where the header names no other.
QUANTITIES = {
    **spelled("power pwr", Unit("power")),
    **spelled("amplitude ampl voltage vin vout", Unit("amplitude")),
}
LINEAR = {"linear", "lin"}
FILLERS = LINEAR | set("rf p level magnitude mag measured normalized normalised rms".split())
LEVEL_WORDS = FILLERS | set(LEVEL_UNITS) | {"power", "pwr", "amplitude", "ampl", "voltage"}
PHASE_WORDS = FILLERS | set(ANGLE_UNITS) | set("am to shift change delta output out s".split())

# A column has one of its role's names, and no word but those listed. So "Input return loss (dB)"
# and "Output back-off (dB)" are never taken for levels.
ROLES = {
    "input": ({"input", "in", "pin", "vin", "drive"}, LEVEL_WORDS),
    "output": ({"output", "out", "pout", "vout"}, LEVEL_WORDS),
    "gain": ({"gain"}, LEVEL_WORDS),
    "phase": ({"phase", "phi", "angle", "pm", "ampm"}, PHASE_WORDS),
}


class Line(NamedTuple):
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"line {self.number}"

    @property
    def is_comment(self) -> bool:
        return COMMENT.match(self.text) is not None

    def cells(self, delimiter: str) -> list[str]:
        """Trimmed, and without the empty ones at the end."""
        try:
            row = next(csv.reader([self.text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise ValueError(f"{self.place}: {error}") from None
        cells = [cell.strip().replace("\N{MINUS SIGN}", "-") for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def has_only_numbers(self) -> bool:
        rows = (self.cells(delimiter) for delimiter in DELIMITERS)
        return any(len(row) > 1 and all(map(NUMBER.fullmatch, row)) for row in rows)


class Column(NamedTuple):
    role: str
    position: int
    unit: Unit


class Cell(NamedTuple):
    line: Line
    column: Column
    text: str


class Point(NamedTuple):
    input: float
    output: float
    phase: float
    line: Line


def read_amplifier(path: FilePath) -> list[tuple[float, float, float]]:
    """Rows of input amplitude, output amplitude and phase in degrees, by rising input.

    The header names the columns and their units. What is ambiguous or not a number raises
    ValueError, with the file, the line and the cause.
    """
    with errors_at(path):
        lines = list(lines_of(read_text(path, MAX_BYTES)))
        header, delimiter = find_header(lines[: MAX_TITLE_LINES + 1])
        below = [line for line in lines if line.number > header.number]
        titles = header.cells(delimiter)
        if below and is_row_of_units(below[0].cells(delimiter)):
            pairs = zip_longest(titles, below.pop(0).cells(delimiter), fillvalue="")
            titles = [f"{title} {unit}".strip() for title, unit in pairs]
        with errors_at(header.place):
            columns = find_columns(titles)
        body = [line for line in below if not line.is_comment]
        if len(body) > MAX_ROWS:
            raise ValueError(f"{body[MAX_ROWS].place}: a table has at most {MAX_ROWS} rows")
        rows = [pick_cells(line, delimiter, columns, len(titles)) for line in body]
        check_decimal_marks([cell for row in rows for cell in row], delimiter)
        return as_curve([to_point(row) for row in rows])


def lines_of(text: str) -> Iterator[Line]:
    """Without those that hold only delimiters, or dashes as a rule."""
    number = 1
    for match in LINE.finditer(text):
        if re.search(r'[^-=\s,;"]', match[0]):
            yield Line(number, match[0].rstrip("\n").replace("\n", " "))
        number += match[0].count("\n")


def quoted(text: str) -> str:
    """For a message, which a runaway cell must not flood."""
    return repr(text[:120])


def words_of(title: str) -> set[str]:
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", title)  # InputPower, but not dBm
    return set(re.findall(r"[^\W\d_]+|°", parted.casefold()))


def role_of(title: str) -> str | None:
    words = words_of(title)
    preposition = {"in"} if re.search(r"[ _]in[ _]", title.lower()) else set()
    for role, (names, others) in ROLES.items():
        if words & names and words <= names | others | preposition:
            return role
    return None


def is_row_of_units(cells: Sequence[str]) -> bool:
    units = [words for words in map(words_of, cells) if words and words <= LEVEL_UNITS.keys()]
    return len(units) >= 2 and not re.search(r"\d", "".join(cells))


def find_header(lines: Sequence[Line]) -> tuple[Line, str]:
    """The header and its delimiter. A comment serves if there is no other, as NumPy writes it."""
    if not lines:
        raise ValueError("the file is empty")
    first_row = next((n for n, line in enumerate(lines) if line.has_only_numbers()), len(lines))
    above = lines[:first_row]
    plain = [line for line in above if not line.is_comment]
    comments = [line for line in reversed(above) if line.is_comment]
    for line in plain + comments:
        for delimiter in DELIMITERS:
            roles = {role_of(title) for title in line.cells(delimiter)}
            if "input" in roles and roles & {"output", "gain"}:
                return line, delimiter
    suspect = above[-1] if 0 < first_row < len(lines) else lines[0]
    raise ValueError(
        f"{suspect.place}: {quoted(suspect.text)} is not a header that names an input and an "
        f"output or gain in known units, such as {EXAMPLE_HEADER}"
    )


def find_columns(titles: Sequence[str]) -> list[Column]:
    roles = [role_of(title) for title in titles]
    wanted = ["input", "output" if "output" in roles else "gain"]
    if "phase" in roles:
        wanted.append("phase")
    else:
        check_no_phase(titles)
    columns = []
    for role in wanted:
        found = [title for title, its_role in zip(titles, roles) if its_role == role]
        if len(found) > 1:
            raise ValueError(
                f"both {quoted(found[0])} and {quoted(found[1])} could be the {role}; keep one"
            )
        if not found:
            raise ValueError(f"no column is the {role} in a known unit, as in {EXAMPLE_HEADER}")
        unit = angle_unit(found[0]) if role == "phase" else level_unit(found[0])
        columns.append(Column(role, roles.index(role), unit))
    return columns


def check_no_phase(titles: Sequence[str]) -> None:
    """A phase that is not understood must not pass for an extra column."""
    names, _ = ROLES["phase"]
    for title in titles:
        words = words_of(title)
        is_temperature = any(word.startswith("temp") or word == "c" for word in words)
        if words & (names | set(ANGLE_UNITS)) and not is_temperature:
            raise ValueError(
                f"{quoted(title)} may be the phase; "
                "call it 'Phase (deg)' or 'Phase (rad)', or remove it"
            )


def units_among(words: set[str], known: dict[str, Unit]) -> set[Unit]:
    return {known[word] for word in words if word in known}


def angle_unit(title: str) -> Unit:
    units = units_among(words_of(title), ANGLE_UNITS)
    if len(units) != 1:
        raise ValueError(f"{quoted(title)} must name one unit: deg or rad")
    return units.pop()


def level_unit(title: str) -> Unit:
    words = words_of(title)
    quantities = units_among(words, QUANTITIES)
    if words & LINEAR and words & {"p", "pin", "pout"}:
        quantities.add(Unit("power"))
    named = units_among(words, LEVEL_UNITS)
    if not named and quantities == {Unit("power")} and not words & LINEAR:
        raise ValueError(f"{quoted(title)} could be in dB or linear; add dB, dBm, W, mW or linear")
    units = named or quantities
    if not units:
        raise ValueError(
            f"{quoted(title)} must name its unit: dB, dBm, W, mW, V, mV, amplitude or power"
        )
    measures = {unit.measure for unit in units | quantities}
    if len(units) > 1 or {"power", "amplitude"} <= measures:
        raise ValueError(f"{quoted(title)} names units that contradict each other")
    if words & LINEAR and "decibels" in measures:
        raise ValueError(f"{quoted(title)} cannot be both linear and in dB")
    return units.pop()


def pick_cells(line: Line, delimiter: str, columns: Sequence[Column], width: int) -> list[Cell]:
    texts = line.cells(delimiter)
    if len(texts) > width:
        raise ValueError(
            f"{line.place}: {len(texts)} cells under a header of {width}; name every column, "
            "and use decimal commas only between semicolons, tabs or quotes"
        )
    texts += [""] * (width - len(texts))
    cells = [Cell(line, column, texts[column.position]) for column in columns]
    for _, column, text in cells:
        if not NUMBER.fullmatch(text):
            raise ValueError(f"{line.place}: the {column.role} {shown(text)} is not a number")
    return cells


def check_decimal_marks(cells: Sequence[Cell], delimiter: str) -> None:
    """A table has one decimal mark, and something must show that it does not group thousands."""
    points = [cell for cell in cells if "." in cell.text]
    commas = [cell for cell in cells if "," in cell.text]
    if points and commas:
        usual, odd = (
            (points[0], commas[0]) if len(points) >= len(commas) else (commas[0], points[0])
        )
        raise ValueError(
            f"{odd.line.place}: {shown(odd.text)} and {shown(usual.text)} on {usual.line.place} "
            "differ in their decimal mark; use one, and no thousands separator"
        )
    marked = points or commas
    if not marked or (points and delimiter == ",") or not all(map(may_be_thousands, marked)):
        return
    line, _, text = marked[0]
    raise ValueError(
        f"{line.place}: {text!r} could have a thousands separator; "
        f"write {text}0 or {re.sub('[.,]', '', text)}"
    )


def may_be_thousands(cell: Cell) -> bool:
    return cell.column.unit.measure != "decibels" and bool(MAYBE_THOUSANDS.fullmatch(cell.text))


def value_of(cell: Cell) -> float:
    number = float(cell.text.replace(",", "."))
    if abs(number) > MAX_NUMBER:
        raise ValueError(f"the {cell.column.role} {shown(cell.text)} is out of range")
    return cell.column.unit.convert(number)


def to_point(row: Sequence[Cell]) -> Point:
    line = row[0].line
    with errors_at(line.place):
        values = {cell.column.role: value_of(cell) for cell in row}
        drive = values["input"]
        output = values["output"] if "output" in values else drive * values["gain"]
        if (drive == 0) != (output == 0):
            raise ValueError("input and output must both be above 0, or both be 0")
    return Point(drive, output, values.get("phase", 0.0), line)


def as_curve(points: Sequence[Point]) -> list[tuple[float, float, float]]:
    """Sorted, without the origin and repeated rows, and with the phase unwrapped."""
    curve: list[Point] = []
    for point in sorted((point for point in points if point.input > 0), key=lambda p: p.input):
        last = curve[-1] if curve else point
        point = point._replace(phase=point.phase - 360 * round((point.phase - last.phase) / 360))
        if not curve or point.input > last.input:
            curve.append(point)
        elif point.output != last.output or not math.isclose(point.phase, last.phase):
            raise ValueError(
                f"{point.line.place}: the same input as on {last.line.place}, "
                "with another output or phase; keep one sweep"
            )
    if len(curve) < 2:
        raise ValueError(f"a table needs at least 2 different inputs above 0, not {len(curve)}")
    return [(point.input, point.output, point.phase) for point in curve]
