import random

import pytest


def _text(rng, longest):
    """Random letters, a run, a period, or pieces with N blocks and soft-masked stretches. It may be empty."""
    length, letters = rng.randint(0, longest), rng.choice(["A", "AC", "ACGT", "ACGT"])
    period = "".join(rng.choices(letters, k=rng.choice([1, 2, 3, 7, longest, longest])))
    text = (period * longest)[:length]
    for change in (str.lower, lambda part: "N" * len(part), lambda part: "".join(rng.choices("ACGTRY", k=len(part)))):
        if rng.random() < 0.3:
            start = rng.randint(0, length)
            text = text[:start] + change(text[start : start + length // 4]) + text[start + length // 4 :]
    return text


@pytest.fixture
def genomes():
    """Seeded lists of awkward DNA records, each with a random generator."""

    def generate(count, longest=40):
        for seed in range(count):
            rng = random.Random(seed)
            records = [_text(rng, longest) for _ in range(rng.randint(1, 4))]
            yield rng, records + [rng.choice(records)[rng.randrange(3) :]] * (rng.random() < 0.4)

    return generate
