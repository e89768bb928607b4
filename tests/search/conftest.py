import random
from pathlib import Path

import pytest

from pathgraph_seq import Record

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"


class Maker(random.Random):
    def dna(self, length):
        return "".join(self.choices("ACGT", k=length))

    def protein(self, length):
        return "".join(self.choices(AMINO_ACIDS, k=length))

    def edited(self, letters, rate, alphabet=AMINO_ACIDS):
        """A tenth of the edits are gaps."""
        sizes = (0 if self.random() > rate else self.choices((1, -1, 3), (18, 1, 1))[0] for _ in letters)
        return "".join("".join(self.choices(alphabet, k=n)) if n else c for c, n in zip(letters, sizes))

    def families(self, count=4, members=6, strangers=60):
        """Queries, and a database in which the relatives of `q0` are called `q0.0` and so on."""
        queries = [Record(f"q{n}", self.protein(self.randrange(80, 200))) for n in range(count)]
        database = [Record(f"x{n}", self.protein(self.randrange(10, 300))) for n in range(strangers)]
        for query in queries:
            for n in range(members):
                letters = self.protein(9 * n) + self.edited(query.letters, 0.1 * n) + self.protein(7 * n)
                database.append(Record(f"{query.name}.{n}", letters))
        self.shuffle(database)
        return queries, database

    def save(self, name, records):
        Path(name).write_text("".join(f">{record.name}\n{record.letters}\n" for record in records))
        return name


@pytest.fixture
def make():
    return Maker(6)
