"""Seeded schemes and sequences that cover what a solver may be asked."""

from random import Random

_PAIRS = (
    "score(a, b) = if a == b then {match} else -{mismatch}",
    'score(a, b) = if a == b then {match} else if a == "A" then {small} - 2 else -{mismatch}',
    "score(a, b) = if a == b then {match} + 0.5 else -{mismatch} / 4",
    "score(a, b) = if a == b then sqrt({match} + 1) else -{mismatch}",
    "score(a, b) = if a == b then {match} else -inf",
    "score(a, b) = if a == b then 9000 * {match} else -7000 * {mismatch}",
    "cost(a, b) = if a == b then 0 else {mismatch}",
)
_GAPS = (
    "gap(k) = {extend} * k",
    "gap(k) = {open} + {extend} * k",
    'gap(k) = {open} + {extend} * k\nspace(a) = if a == "C" then {small} else 0',
    "insertion(k) = {open} + k\ndeletion(k) = {small} + {extend} * k",
    "gap(k) = min({small} + 3 * k, {open} + 4 + k)",
    "gap(k) = {open} + {extend} * log(k)",
    "gap(k) = {small} + k ^ 2",
    "gap(k) = if k == 3 then {small} else {open} + 2 * k",
    "gap(k) = inf",
)
_CLASSICS = ("cost(a, b) = if a == b then 0 else 1\ngap(k) = k", "score(a, b) = if a == b then 1 else 0\ngap(k) = 0")
_MACHINES = (
    "start M\nend M, I\nM, I -> M a / b : if a == b then {match} else -{mismatch}\n"
    "M -> I a / - : -{open}\nI -> I a / - : -{extend}\nM, I -> M - / b : -{small}",
    "start M\nend M\nM -> M a / b : if a == b then {match} else -{mismatch}\nM -> M a / - : -{extend}\n"
    "M -> M - / b : -{open} - 1\nM -> M a / b c : if a == c then {small} else -{open} as double",
)


def random_scheme(random: Random) -> str:
    """The text of a scheme: short or a machine, in whole numbers or not, with any shape of gap cost."""
    short = f"{random.choice(_PAIRS)}\n{random.choice(_GAPS)}"
    (body,) = random.choices([short, random.choice(_CLASSICS), random.choice(_MACHINES)], [7, 2, 1])
    ranges = {"match": (1, 5), "mismatch": (1, 5), "open": (0, 6), "extend": (1, 3), "small": (0, 3)}
    return 'alphabet "ACGT"\n' + body.format(**{name: random.randint(*ends) for name, ends in ranges.items()})


def random_sequences(random: Random, queries: str, targets: str, longest: int) -> tuple[str, list[str]]:
    """A query and three targets: one unrelated, one as long with some letters changed, and one with gaps too."""
    query = "".join(random.choices(queries, k=random.randint(0, longest)))
    kept = [letter if letter in targets and random.random() < 0.7 else random.choice(targets) for letter in query]
    gapped = "".join(letter * random.choice((0, 1, 1, 1, 1, 2)) for letter in kept)[:longest]
    return query, ["".join(random.choices(targets, k=random.randint(0, longest))), "".join(kept), gapped]
