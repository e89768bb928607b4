"""Files of patterns: one on each line, FASTA, FASTQ, or PROSITE's entries."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pathgraph import PathgraphError, Place, read_text, registered

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Pattern:
    """A pattern as it was written, and the name under which its matches are reported."""

    name: str
    text: str
    place: Place | None = None
    syntax: str | None = None
    """The syntax, if the format of its file tells it."""


def read_patterns(path: str | Path) -> list[Pattern]:
    """The patterns of a file, or of standard input for `-`.

    A pattern in FASTA or FASTQ has its record's name, and one in a PROSITE file its accession. In any other file each
    line is a pattern, without the blanks around it, and is its own name. Blank lines and lines that start with `#` are
    skipped. No patterns, or an empty one, is an error.
    """
    text, file = read_text(path), str(path)
    if re.search(r"^ID   \S+; (?:PATTERN|MATRIX|RULE)\.", text, re.MULTILINE):
        patterns = list(_prosite_entries(text, file))
    elif fastx := re.match(r"\s*(?:[#;].*\n\s*)*+(>)|\s*@.*\n(?:[A-Za-z]*\n)++\+", text):
        records = registered("formats").require("fasta" if fastx[1] else "fastq").read(text, file)
        patterns = [Pattern(record.name, record.letters, record.place) for record in records]
    else:
        lines = enumerate(map(str.strip, text.split("\n")), 1)
        patterns = [Pattern(line, line, Place(file, number)) for number, line in lines if line[:1] not in ("", "#")]
    if not patterns:
        raise PathgraphError("this holds no patterns", Place(file))
    for pattern in patterns:
        if not pattern.text:
            raise PathgraphError(f"the pattern {pattern.name!r} is empty", pattern.place)
    return patterns


def _prosite_entries(text: str, file: str) -> Iterator[Pattern]:
    """An entry runs from its ID line to `//`. Its PA lines hold the pattern, and a profile has none."""
    entries: list[tuple[str, list[tuple[int, str]]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        code, value = line[:2], line[2:].strip()
        if code == "ID":
            entries.append((value.partition(";")[0], []))
        elif code == "AC" and entries:
            entries[-1] = value.partition(";")[0], entries[-1][1]
        elif code == "PA" and entries:
            entries[-1][1].append((number, value))
    if skipped := sum(not lines for _, lines in entries):
        log.warning("%s: skipping the entries without a pattern, such as profiles: %d", file, skipped)
    for name, lines in entries:
        if lines:
            pattern, place = "".join(value for _, value in lines), Place(file, lines[0][0])
            if not pattern.endswith("."):
                raise PathgraphError(f"the pattern {name!r} does not end in '.'", place, "is the file cut short?")
            yield Pattern(name, pattern, place, "prosite")
