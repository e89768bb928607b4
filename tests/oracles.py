"""Independent answers: random scoring rules as plain Python, enumeration, and Biopython."""

import math
import random
from dataclasses import dataclass
from functools import cache
from itertools import groupby, product

from Bio import Align
from Bio.Align import substitution_matrices

from pathgraph.scheme import Scheme
from pathgraph_align import Aligner

INF = math.inf
ENDS = ("query_start", "query_end", "target_start", "target_end")
FREE_ENDS = [tuple(end for end, free in zip(ENDS, bits) if free) for bits in product((0, 1), repeat=4)]
MODES = ["local", *FREE_ENDS]

# Each shape of gap cost, as scheme text and as Python, with three small positive numbers to vary.
GAPS = {
    "linear": ("{0} * k", lambda k, p, q, r: p * k),
    "free": ("0", lambda k, p, q, r: 0),
    "constant": ("{0}", lambda k, p, q, r: p),
    "affine": ("{0} + {1} * k", lambda k, p, q, r: p + q * k),
    "dear extension": ("{0} + ({0} + {1}) * (k - 1)", lambda k, p, q, r: p + (p + q) * (k - 1)),
    "two pieces": ("min({0} + 3 * k, {0} + 4 + {2} + k)", lambda k, p, q, r: min(p + 3 * k, p + 4 + r + k)),
    "three pieces": ("min(5 * k - 4, 2 * k + 2, 13 + {0})", lambda k, p, q, r: min(5 * k - 4, 2 * k + 2, 13 + p)),
    "logarithmic": ("{0} + {1} * log(k)", lambda k, p, q, r: p + q * math.log(k)),
    "quadratic": ("{0} + {1} * k^2", lambda k, p, q, r: p + q * k**2),
    "limited": ("if k <= {1} + 1 then {0} + k else inf", lambda k, p, q, r: p + k if k <= q + 1 else INF),
    "codons": ("if k / 3 == floor(k / 3) then {0} else {0} + {1} + k", lambda k, p, q, r: p + (q + k) * (k % 3 > 0)),
    "at least two": ("if k < 2 then inf else {0} + k", lambda k, p, q, r: INF if k < 2 else p + k),
    "rewarded": ("{0} - {1} * k", lambda k, p, q, r: p - q * k),
    "forbidden": ("inf", lambda k, p, q, r: INF),
}


@dataclass(frozen=True)
class Rules:
    """A scoring model twice over: as scheme text, and as Python that knows nothing of it."""

    text: str
    letters: str
    pair: dict
    insertion: object
    deletion: object
    space: dict

    def aligner(self, mode, **options):
        how = {"mode": "local"} if mode == "local" else {"free_ends": mode}
        return Aligner(parsed(self.text), **how, **options)

    def score(self, top, bottom):
        total = 0
        for kind, run in groupby(zip(top, bottom), lambda c: "D" if c[0] == "-" else "I" if c[1] == "-" else "M"):
            columns = list(run)
            if kind == "M":
                total += sum(self.pair[column] for column in columns)
            else:
                total -= (self.insertion if kind == "I" else self.deletion)(len(columns))
                total -= sum(self.space[a if kind == "I" else b] for a, b in columns)
        return total


@cache
def parsed(text):
    return Scheme.from_text(text)


def random_rules(rng, gap, other=None, *, spaces=False, split=False, unit=1, forbid=False, letters="ABC"):
    """Rules with the named shape of gap, or of insertion and `other` deletion. Pair scores come in `unit`s."""
    pair = {(a, b): unit * (rng.randint(1, 5) if a == b else rng.randint(-5, 1)) for a in letters for b in letters}
    if forbid:
        pair[letters[0], letters[1]] = -INF
    space = {a: rng.choice([0, 1, 2]) if spaces else 0 for a in letters}
    if spaces:
        space[letters[0]], space[letters[1]] = rng.choice([1, 2, INF if forbid else 1]), rng.choice([-1, 0])
    table = " else ".join(f'if a == "{a}" and b == "{b}" then {score!r}' for (a, b), score in pair.items())
    lines = [f'alphabet "{letters}"', f"score(a, b) = {table} else 0", *["gaps split"] * split]
    if spaces:
        lines.append("space(a) = " + " else ".join(f'if a == "{a}" then {s}' for a, s in space.items()) + " else 0")
    costs = []
    for rule, shape in [("gap", gap)] if other is None else [("insertion", gap), ("deletion", other)]:
        (text, function), numbers = GAPS[shape], [rng.randint(1, 4) for _ in range(3)]
        lines.append(f"{rule}(k) = {text.format(*numbers)}")
        costs.append(_cost(function, numbers, split))
    return Rules("\n".join(lines), letters, pair, costs[0], costs[-1], space)


def _cost(function, numbers, split):
    @cache
    def cost(k):
        return min([function(k, *numbers), *(cost(a) + cost(k - a) for a in range(1, k) if split)])

    return cost


def random_letters(rng, letters, length):
    return "".join(rng.choices(letters, k=length))


def mutate(rng, sequence, letters, rate=0.15):
    """A relative of `sequence`, with replacements and gaps of up to five letters."""
    parts, at = [], 0
    while at < len(sequence):
        if rng.random() > rate:
            parts.append(sequence[at])
            at += 1
        else:
            parts.append(random_letters(rng, letters, rng.choice([0, 1, 1, 1, 2, 5])))
            at += rng.choice([0, 1, 1, 1, 2, 5])
    return "".join(parts)


def seeded(*key):
    return random.Random(repr(key))


def all_rows(a, b):
    """Every global alignment of two strings."""
    if not a and not b:
        yield "", ""
    if a and b:
        yield from ((a[0] + x, b[0] + y) for x, y in all_rows(a[1:], b[1:]))
    if a:
        yield from ((a[0] + x, "-" + y) for x, y in all_rows(a[1:], b))
    if b:
        yield from (("-" + x, b[0] + y) for x, y in all_rows(a, b[1:]))


def all_alignments(a, b, mode):
    """Every alignment that a mode allows, as (rows, query span, target span)."""
    empty = (("", ""), (0, 0), (0, 0))
    if mode == "local":
        found = {empty}
        for i, k, j, n in product(range(len(a) + 1), range(len(a) + 1), range(len(b) + 1), range(len(b) + 1)):
            inner = all_rows(a[i:k], b[j:n]) if i < k and j < n else ()
            found |= {((x, y), (i, k), (j, n)) for x, y in inner if "-" not in x[0] + x[-1] + y[0] + y[-1]}
        return found
    found = set()
    for x, y in all_rows(a, b):
        # Cut off the first and the last gap run, where those are free.
        i = len(y) - len(y.lstrip("-")) if "query_start" in mode else 0
        j = len(x) - len(x.lstrip("-")) if "target_start" in mode else 0
        k = len(y) - len(y.rstrip("-")) if "query_end" in mode else 0
        n = len(x) - len(x.rstrip("-")) if "target_end" in mode else 0
        inner = slice(i + j, len(x) - k - n)
        found.add(((x[inner], y[inner]), (i, len(a) - k), (j, len(b) - n)) if x[inner] else empty)
    return found


def biopython(rules, mode, affine=True):
    """Biopython's aligner for rules without spaces. Without `affine` it calls back, and takes cubic time."""
    matrix = substitution_matrices.Array(rules.letters, 2)
    for pair, score in rules.pair.items():
        matrix[pair] = score
    peer = Align.PairwiseAligner(mode="local" if mode == "local" else "global", substitution_matrix=matrix)
    for side, cost, sequence in (("deletion", rules.insertion, "query"), ("insertion", rules.deletion, "target")):
        if not affine:
            setattr(peer, f"{side}_score", lambda _, k, cost=cost: -cost(k))
            continue
        setattr(peer, f"open_{side}_score", -cost(1))
        setattr(peer, f"extend_{side}_score", cost(1) - cost(2))
        for end, edge in (("start", "left"), ("end", "right")):
            if mode != "local" and f"{sequence}_{end}" in mode:
                setattr(peer, f"{edge}_{side}_score", 0)
    return peer


def assert_valid(alignment, rules, query, target):
    """The rows spell out their spans, and score what is claimed."""
    top, bottom = alignment.rows
    assert top.replace("-", "") == query[slice(*alignment.query_span)]
    assert bottom.replace("-", "") == target[slice(*alignment.target_span)]
    assert math.isclose(rules.score(top, bottom), alignment.score, rel_tol=1e-9, abs_tol=1e-9)
