"""The formats that hold motifs as numbers: MEME, TRANSFAC, and JASPAR with its many relatives."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from pathgraph import PathgraphError, Place
from pathgraph.model import Scores
from pathgraph_motifs.letters import ALPHABETS, alphabet_called
from pathgraph_motifs.motif import Motif

_ASSUMED_SITES = 20  # Behind frequencies that come without a number of sites. The MEME format sets this.
_SLACK = 0.03  # Twenty frequencies with few decimals add up to 1 only roughly.
_STARTS_WITH_NUMBER = re.compile(r"-?\.?\d")
_LABELLED = re.compile(r"([A-Za-z])\b[\s|:\[,;]*(.*?)[\s\]]*$")
_DECORATION = re.compile(r"(base|Ent=)\s")  # The ruler above a matrix, and the entropies below it.


class Line(NamedTuple):
    """One that is not blank, without the blanks round it."""

    place: Place
    text: str


def read_meme(lines: Sequence[Line]) -> Iterator[Motif]:
    """MEME's minimal format, which the text output of MEME and STREME holds too."""
    letters, background, name = "", None, ""
    for at, (place, text) in enumerate(lines):
        following = (lines[index] for index in range(at + 1, len(lines)))
        if match := re.match(r"ALPHABET\s*=\s*(\S+)", text):
            letters = match[1].upper()
        elif re.match("ALPHABET.*RNA", text):
            letters = "ACGU"
        elif text.startswith("Background letter frequencies"):
            background = _background(list(takewhile(lambda line: re.match(r"[A-Za-z]\s+[\d.]", line.text), following)))
        elif text.startswith("MOTIF"):
            name = " ".join(re.split(r"\bwidth\s*=", text)[0].split()[1:]) or f"line{place.line}"
        elif text.startswith("letter-probability matrix"):
            if not name:
                raise PathgraphError("this matrix has no line 'MOTIF name' before it", place)
            given = dict(re.findall(r"(\w+)\s*=\s*(\S+)", text))
            rows = list(takewhile(lambda line: _STARTS_WITH_NUMBER.match(line.text), following))
            if not rows or given.get("w", str(len(rows))) != str(len(rows)):
                cause = f"the motif {name!r} has {len(rows)} rows, not {given.get('w', 'one or more')}"
                raise PathgraphError(cause, place, "is the file cut short?")
            order = letters or "".join(alphabet_called("dna" if len(rows[0].text.split()) < 20 else "protein").core)
            shares = _frequencies(_table(rows, len(order)), [row.place for row in rows], name)
            sites = _numbers(Line(place, given.get("nsites", "0")))[0] or _ASSUMED_SITES
            yield _motif(name, _whole(shares * sites), order, place, background)
            name = ""
    if name:
        raise PathgraphError(f"the motif {name!r} has no letter-probability matrix", place, "is the file cut short?")


def read_transfac(lines: Sequence[Line], name: str) -> Iterator[Motif]:
    """Numbered positions under a line `P0 A C G T`. CIS-BP's tables, with `Pos`, are the same."""
    names: dict[str, str] = {}
    for at, (place, text) in enumerate(lines):
        key, *words = text.split()
        if key in ("AC", "ID", "Motif") and words:
            names[key] = words[0]
        elif key.upper() in ("P0", "PO", "POS"):
            following = (lines[index] for index in range(at + 1, len(lines)))
            rows = list(takewhile(lambda line: line.text[0].isdigit(), following))
            for number, row in enumerate(rows, 1):
                if row.text.split()[0].lstrip("0") != str(number):
                    raise PathgraphError(f"position {number} should stand here", row.place)
            cells = [Line(row.place, re.sub(r"^\d+|\s[A-Za-z]$", "", row.text)) for row in rows]
            title, names = " ".join(dict.fromkeys(names.values())) or name, {}
            yield _counted(title, _table(cells, len(words)), "".join(words), [place, *(row.place for row in rows)])


def read_plain(lines: Sequence[Line], name: str) -> Iterator[Motif]:
    """Matrices under `>name` or `# name`, or under nothing."""
    rows: list[Line] = []
    title, header = name, None
    for line in (*lines, Line(Place(""), ">")):
        if line.text[0] not in ">#":
            rows += [] if _DECORATION.match(line.text) else [line]
            continue
        if line.text[0] == "#" and (header and not rows):
            continue
        if header and not rows:
            raise PathgraphError(f"the motif {title!r} has no matrix", header)
        yield from _matrices(rows, title) if rows else ()
        is_header = line.text[0] == ">"
        words = line.text.lstrip(">#").split()
        rows, title, header = [], " ".join(words[:2] if is_header else words) or name, line.place if is_header else None


def _matrices(rows: Sequence[Line], name: str) -> Iterator[Motif]:
    """Rows with a letter each; or without, in fours for A, C, G and T; or of four numbers, for each position."""
    labels = [_LABELLED.match(row.text) for row in rows]
    cells = [Line(row.place, label[2]) if label else row for row, label in zip(rows, labels, strict=True)]
    if not any(labels) and len(_numbers(cells[0])) == 4:
        table = _table(cells, 4)
        if len(rows) != 4 or np.ptp(table.sum(axis=1)) < np.ptp(table.sum(axis=0)):
            yield _counted(name, table, "ACGT", [rows[0].place, *(row.place for row in rows)])
            return
    size = 20 if len({label[1].upper() for label in labels if label}) > 5 else 4
    for at in range(0, len(rows), size):
        table = _table(cells[at : at + size], len(_numbers(cells[at]))).T
        if table.shape[1] < size:
            raise PathgraphError(f"the motif {name!r} has {table.shape[1]} rows, not {size}", rows[at].place)
        letters = "".join(label[1] for label in labels[at : at + size] if label) or "ACGT"
        title = name if len(rows) == size else f"{name}-{at // size + 1}"
        yield _counted(title, table, letters, [rows[at].place] * (len(table) + 1))


def _counted(name: str, table: Scores, letters: str, places: Sequence[Place]) -> Motif:
    """`places` are those of the motif and then of each position. Totals near 1 are those of frequencies."""
    if not table.size:
        raise PathgraphError(f"the motif {name!r} has no positions", places[0])
    if np.median(table.sum(axis=1)) < 1.5 and (table % 1).any():
        table = _frequencies(table, places[1:], name) * _ASSUMED_SITES
    if not (filled := table.any(axis=1)).all():
        cause = f"position {filled.argmin() + 1} of the motif {name!r} has no counts"
        raise PathgraphError(cause, places[int(filled.argmin()) + 1])
    return _motif(name, table, letters.upper(), places[0])


def _motif(
    name: str, table: Scores, letters: str, place: Place, background: Mapping[str, float] | None = None
) -> Motif:
    for alphabet in map(alphabet_called, ALPHABETS):
        if sorted(letters) == sorted(alphabet.core):
            if background and sorted(background) != sorted(letters):
                raise PathgraphError(f"the background is for {''.join(background)}, but the motif for {letters}", place)
            return Motif(name, table[:, [letters.index(letter) for letter in alphabet.core]], alphabet.name, background)
    hint = "a motif has each of ACGT, of ACGU or of the 20 amino acids once"
    raise PathgraphError(f"the motif {name!r} has the letters {letters}", place, hint)


def _frequencies(table: Scores, places: Sequence[Place], name: str) -> Scores:
    for position, (total, place) in enumerate(zip(table.sum(axis=1), places, strict=True), 1):
        if abs(total - 1) > _SLACK:
            raise PathgraphError(f"position {position} of the motif {name!r} adds up to {total:g}, not 1", place)
    return np.asarray(table / table.sum(axis=1, keepdims=True))


def _whole(counts: Scores) -> Scores:
    """Counts that are whole but for the six decimals of their frequencies become so again."""
    return counts.round() if np.abs(counts - counts.round()).max() <= 2e-6 * counts[0].sum() else counts


def _background(lines: Sequence[Line]) -> dict[str, float]:
    shares: dict[str, float] = {}
    for place, text in lines:
        words = text.split()
        if len(words) % 2:
            raise PathgraphError("a background is made of letters, each with its frequency", place)
        shares |= dict(zip(map(str.upper, words[::2]), _numbers(Line(place, " ".join(words[1::2]))), strict=False))
    if lines and abs(sum(shares.values()) - 1) > _SLACK:
        raise PathgraphError(f"the background adds up to {sum(shares.values()):g}, not 1", lines[0].place)
    return shares


def _table(lines: Sequence[Line], width: int) -> Scores:
    rows = list(map(_numbers, lines))
    for line, row in zip(lines, rows, strict=True):
        if len(row) != width:
            raise PathgraphError(f"this row has {len(row)} numbers, not {width}", line.place)
    return np.array(rows, float).reshape(len(rows), width)


def _numbers(line: Line) -> list[float]:
    """Blanks or semicolons part them, and a comma is then a decimal mark. Without those, commas part them."""
    text = line.text.strip(" \t[],;")
    words = re.split(r",?\s+|\s*;\s*", text) if re.search(r"[\s;]", text) else text.split(",")
    numbers = []
    for word in words:
        try:
            number = math.nan if re.fullmatch(r"[1-9]\d*,\d{3}", word) else float(word.replace(",", "."))
        except ValueError:
            number = math.nan
        if not 0 <= number < 1e100:
            hint = "give counts or frequencies, not weights" if number < 0 else None
            raise PathgraphError(f"{word[:30]!r} is not a count or a frequency", line.place, hint)
        numbers.append(number)
    return numbers
