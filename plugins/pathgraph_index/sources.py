"""The texts that the commands read, and the choice of their alphabet."""

import logging
import os
import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path

from pathgraph_seq import Record, guess_alphabet, read_sequences

log = logging.getLogger(__name__)

_LIKE_A_PATH = re.compile(r"-|\S*[/\\]\S*|\S*\w\.\w+")
_SAMPLE = 1 << 16  # The letters of each record from which the alphabet is guessed.


@dataclass(frozen=True)
class Reading:
    """How texts are read.

    Args:
        alphabet: dna, rna, protein, or text, in which case counts. Default: by a file's letters; text if typed in.
        literal: Take the arguments as letters, even if they look like paths.
        input_format: The format of the files, if their content does not tell: any that Biopython reads.
    """

    _: KW_ONLY
    alphabet: str | None = None
    literal: bool = False
    input_format: str | None = None

    def read(self, stranded: bool = False, **sources: str | Path | None) -> tuple[str, list[list[Record]]]:
        """The alphabet, and the records of each source. Letters that are typed in are named after their argument."""
        given = {role: source for role, source in sources.items() if source is not None}
        files = {s: read_sequences(s, self.input_format) for s in dict.fromkeys(given.values()) if self._is_file(s)}
        texts = [files.get(source) or [Record(role, str(source))] for role, source in given.items()]
        alphabet = self.alphabet or (
            _guessed(r for rs in texts for r in rs) if files else "dna" if stranded else "text"
        )
        return alphabet, [_without_blanks(records, alphabet) for records in texts]

    def _is_file(self, source: str | Path) -> bool:
        if isinstance(source, Path):
            return True
        return not self.literal and bool(os.path.exists(source) or _LIKE_A_PATH.fullmatch(source))  # noqa: PTH110


def _guessed(records: Iterable[Record]) -> str:
    alphabet = guess_alphabet(record.letters[:_SAMPLE] for record in records)
    log.warning("the letters look like %s; --alphabet picks another", alphabet)
    return alphabet


def _without_blanks(records: list[Record], alphabet: str) -> list[Record]:
    """Blanks are letters only in text."""
    return records if alphabet == "text" else [replace(r, letters="".join(r.letters.split())) for r in records]
