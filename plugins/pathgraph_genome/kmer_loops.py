"""Counting k-mers of both strands in a hash table, and walking the paths that they form.

A k-mer is two words of 2 bits a base, `high` and `low`, and travels with those of its reverse complement. A row of
the table holds the lesser of the two and a count, which is 0 in a free row and is negated once a path has the k-mer.
"""

from typing import Any

from pathgraph import compiled

Kmer = tuple[int, int, int, int]


@compiled
def spell(codes: Any, k: int, rows: Any) -> int:
    """Write a row for each k-mer that has only codes below 4, and return their number."""
    kmer, run, count = (0, 0, 0, 0), 0, 0
    for code in codes:
        kmer, run = followed_by(kmer, code & 3, k), run + 1 if code < 4 else 0
        if run >= k:
            rows[count, 0], rows[count, 1] = lesser(kmer)
            rows[count, 2] = 1
            count += 1
    return count


@compiled
def add_rows(rows: Any, table: Any) -> int:
    """Add the counts of `rows` to a table that has room for them all, and return how many were new."""
    new = 0
    for at in range(len(rows)):
        if rows[at, 2]:
            slot = slot_of(table, rows[at, 0], rows[at, 1])
            new += table[slot, 2] == 0
            table[slot, 0], table[slot, 1] = rows[at, 0], rows[at, 1]
            table[slot, 2] += rows[at, 2]
    return new


@compiled
def walk_paths(table: Any, k: int, least: int, first: int, last: int, out: Any, paths: Any) -> int:
    """Spell each new path without a branch that has a k-mer in the rows `first` to `last`. Return their number.

    K-mers with a count below `least` are not there. A row of `paths` gets the path's end in `out` and its total count.
    """
    count, end = 0, 0
    for slot in range(first, last):
        if table[slot, 2] >= least:
            start, total, kmer = end, table[slot, 2], (0, 0, 0, 0)
            table[slot, 2] = -total
            for at in range(k - 1, -1, -1):
                out[end] = (table[slot, 1 - at // 32] >> (2 * (at % 32))) & 3
                kmer, end = followed_by(kmer, out[end], k), end + 1
            end, after = extend(table, k, least, kmer, out, end)
            for at in range((end - start + 1) // 2):
                out[start + at], out[end - 1 - at] = 3 - out[end - 1 - at], 3 - out[start + at]
            end, before = extend(table, k, least, turned(kmer), out, end)
            paths[count, 0], paths[count, 1] = end, before + total + after
            count += 1
    return count


def extend(table: Any, k: int, least: int, kmer: Kmer, out: Any, end: int) -> tuple[int, int]:
    """Go on while there is one way on, and one way back from there. A k-mer that is its own reverse stands alone."""
    total = 0
    while kmer != turned(kmer):
        code, slot = only_successor(table, k, least, kmer)
        if code < 0 or table[slot, 2] < 0:
            break
        kmer = followed_by(kmer, code, k)
        if kmer == turned(kmer) or only_successor(table, k, least, turned(kmer))[0] < 0:
            break
        out[end], end, total = code, end + 1, total + table[slot, 2]
        table[slot, 2] = -table[slot, 2]
    return end, total


def only_successor(table: Any, k: int, least: int, kmer: Kmer) -> tuple[int, int]:
    """Its last base and its row, or -1 if there are none or several."""
    found, base, row = 0, -1, 0
    for code in range(4):
        high, low = lesser(followed_by(kmer, code, k))
        slot = slot_of(table, high, low)
        if abs(table[slot, 2]) >= least:
            found, base, row = found + 1, code, slot
    return base if found == 1 else -1, row


def slot_of(table: Any, high: int, low: int) -> int:
    """The k-mer's row, or the free one where it belongs. The number of rows is a power of 2."""
    mixed = (low ^ (low >> 29) ^ (high * 0x2545F4914F6CDD1D)) * 0x5851F42D4C957F2D
    slot = (mixed >> 32) & (len(table) - 1)
    while table[slot, 2] and (table[slot, 1] != low or table[slot, 0] != high):
        slot = (slot + 1) & (len(table) - 1)
    return slot


def followed_by(kmer: Kmer, code: int, k: int) -> Kmer:
    high, low, other_high, other_low = kmer
    top, rest = 2 * ((k - 1) % 32), (other_low >> 2) & ((1 << 62) - 1)  # `top` is the first base's place in its word.
    mask, complement = ~(-4 << top), (3 - code) << top
    if k <= 32:
        return 0, ((low << 2) | code) & mask, 0, rest | complement
    high = ((high << 2) | ((low >> 62) & 3)) & mask
    return high, (low << 2) | code, (other_high >> 2) | complement, rest | (other_high << 62)


def turned(kmer: Kmer) -> Kmer:
    return kmer[2], kmer[3], kmer[0], kmer[1]


def lesser(kmer: Kmer) -> tuple[int, int]:
    return (kmer[0], kmer[1]) if (kmer[0], kmer[1]) <= (kmer[2], kmer[3]) else (kmer[2], kmer[3])
