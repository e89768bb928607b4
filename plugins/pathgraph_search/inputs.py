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
_LONGEST_PEPTIDE = 11  # Letters that could be either are taken for DNA if there are more.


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
        present = set(self.letters.replace("U", "T"))
        if not present.isdisjoint("EFILPQ"):
            return alphabet.name in NUCLEOTIDES and self.kind == "protein"
        is_dna = self.kind == "dna" and present >= set("ACGT") and len(self.letters) > _LONGEST_PEPTIDE
        return alphabet.name == "protein" and is_dna


def nucleotides() -> Alphabet:
    alphabet: Alphabet = registered("alphabets").require("dna")
    return alphabet


def scheme_for(scheme: Scheme | None, samples: Sequence[Sample], translate: str) -> Scheme:
    """`scheme`, or else the usual one, once the query and the database are known to fit it."""
    is_dna = tuple(sample.kind == "dna" for sample in samples)
    is_guessed = scheme is None and translate == "none"
    scheme = scheme or Scheme.load("dna" if is_guessed and all(is_dna) else "blosum62")
    for role, sample, alphabet, is_translated in zip(
        ("query", "database"), samples, scheme.alphabets, TRANSLATED[translate], strict=True
    ):
        if is_translated and alphabet.name != "protein":
            raise PathgraphError(f"--translate gives proteins, but the scheme {scheme.name} is for {alphabet.name}")
        expected = nucleotides() if is_translated else alphabet
        if sample.is_not(expected):
            found, needed = ("DNA", "protein") if expected.name == "protein" else ("protein", "DNA")
            cause = f"the {role} looks like {found}, where {needed} is expected"
            raise PathgraphError(cause, sample.place, _advice(scheme, is_dna, translate))
    if is_guessed:
        note = "the letters look like %s, so the scheme is %s; --scheme picks another"
        log.warning(note, scheme.alphabet.name, scheme.name)
    return scheme


def _advice(scheme: Scheme, is_dna: tuple[bool, ...], translate: str) -> str:
    """The options that fit the two kinds of letters."""
    if not any(is_dna):
        return "use --scheme blosum62" if translate == "none" else "leave out --translate"
    if all(is_dna) and translate == "none":
        return "use --scheme dna, or a protein scheme with --translate both"
    wanted = next(name for name, sides in TRANSLATED.items() if sides == is_dna)
    return f"use --translate {wanted}" + ", with a protein scheme" * (scheme.alphabet.name != "protein")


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
