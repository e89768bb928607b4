"""Taking records in, and making sure that they are DNA or protein as expected."""

import logging
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from pathgraph import PathgraphError, Place, registered
from pathgraph.scheme import Alphabet, Scheme
from pathgraph_seq import Record, guess_alphabet, stream_sequences

log = logging.getLogger(__name__)

NUCLEOTIDES = ("dna", "rna")
TRANSLATED = {"none": (False, False), "query": (True, False), "database": (False, True), "both": (True, True)}

_TYPED_LETTERS = re.compile(r"[A-Z*]+|[ACGTUNacgtun]+")
_SAMPLE_LETTERS, _SAMPLE_RECORDS = 10_000, 1000
_LONGEST_PEPTIDE = 30  # Of just A, C, G, T and N. Anything longer is DNA.


def records_in(source: str, name: str, input_format: str | None) -> Iterator[Record]:
    """The records of a file or, if there is none of that name, one of the letters that were typed."""
    if _TYPED_LETTERS.fullmatch(source) and not os.path.exists(source):  # noqa: PTH110
        return iter([Record(name, source)])
    return stream_sequences(source, input_format)


def as_records(sequences: Iterable[Any]) -> Iterator[Record]:
    """Records without blanks, from `Record`s, strings or Biopython's objects. One without a name gets its number."""
    if isinstance(sequences, str | bytes | os.PathLike | Record) or hasattr(sequences, "reverse_complement"):
        hint = "put a sequence in brackets, and read a file with stream_sequences"
        raise PathgraphError("a list of sequences is expected", hint=hint)
    for number, given in enumerate(sequences):
        if isinstance(given, Record):
            record = given
        else:
            letters = given.decode("latin-1") if isinstance(given, bytes) else str(getattr(given, "seq", given))
            record = Record(str(getattr(given, "id", number)), letters)
        has_blanks = " " in record.letters or "\t" in record.letters
        yield replace(record, letters="".join(record.letters.split())) if has_blanks else record


class Sample:
    """The first letters of some records, by which their kind is known. Iterating gives all the records."""

    def __init__(self, records: Iterator[Record]) -> None:
        head, size = [], 0
        for record in records:
            head.append(record)
            if (size := size + len(record.letters)) >= _SAMPLE_LETTERS or len(head) == _SAMPLE_RECORDS:
                break
        self._records = chain(head, records)
        self.place = Place(head[0].place.file) if head and head[0].place else None
        self.letters = "".join(record.letters[:_SAMPLE_LETTERS] for record in head).upper()
        self.kind = guess_alphabet([self.letters])

    def __iter__(self) -> Iterator[Record]:
        return self._records

    def is_not(self, alphabet: Alphabet) -> bool:
        """Whether the letters are plainly protein for an alphabet of nucleotides, or the reverse."""
        if alphabet.name in NUCLEOTIDES:
            return self.kind == "protein" and any(letter in self.letters for letter in "EFILPQ")
        bases = [self.letters.replace("U", "T").count(base) for base in "ACGTN"]
        is_dna = all(bases[:4]) and sum(bases) > max(_LONGEST_PEPTIDE, 0.95 * len(self.letters))
        return alphabet.name == "protein" and is_dna


def nucleotides() -> Alphabet:
    alphabet: Alphabet = registered("alphabets").require("dna")
    return alphabet


def scheme_for(scheme: Scheme | None, samples: Sequence[Sample], translate: str) -> Scheme:
    """`scheme`, or else the usual one, once the query and the database are known to fit it."""
    is_dna = tuple(sample.kind == "dna" for sample in samples)
    wanted = next(name for name, sides in TRANSLATED.items() if sides == is_dna)
    if scheme is None:
        kind = "dna" if translate == "none" and all(is_dna) else "protein"
        scheme = Scheme.load("dna" if kind == "dna" else "blosum62")
        mends = f"add --translate {wanted}" if any(is_dna) else "leave out --translate"
        note = f"the letters look like {kind}, so the scheme is {scheme.name}; --scheme picks another"
    else:
        mends, note = f"use a protein scheme, such as blosum62, with --translate {wanted}", ""
        if translate == "none" and len(set(is_dna)) == 1:
            mends = "use --scheme dna, or add --translate both" if all(is_dna) else "use --scheme blosum62"
    for role, sample, alphabet, is_translated in zip(
        ("query", "database"), samples, scheme.alphabets, TRANSLATED[translate], strict=True
    ):
        if is_translated and alphabet.name != "protein":
            raise PathgraphError(f"--translate gives proteins, but the scheme {scheme.name} is for {alphabet.name}")
        expected = nucleotides() if is_translated else alphabet
        if sample.is_not(expected):
            found, needed = ("DNA", "protein") if expected.name == "protein" else ("protein", "DNA")
            raise PathgraphError(f"the {role} looks like {found}, where {needed} is expected", sample.place, mends)
    if note and translate == "none":
        log.warning("%s", note)
    return scheme


def checked(records: Iterable[Record], alphabet: Alphabet) -> Iterator[Record]:
    """The same records. A letter that `alphabet` lacks is an error that names its record."""
    for record in records:
        try:
            alphabet.encode(record.letters, f"the record {record.name!r}", record.place)
        except PathgraphError as error:
            if Sample(iter([record])).is_not(alphabet) and alphabet.name in NUCLEOTIDES:
                error.hint = "it looks like protein, where DNA is expected"
            raise
        yield record
