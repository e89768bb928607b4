"""The traceback kernel, for every schedule and model: find the end, then follow the recorded choices.

`cache` compiles this file's text, so it imports nothing that a kernel cannot use.

Rows are cut into bands, and a band into `stripes` stripes of `height` rows. Stripe k lies in lane
`lane + k` and meets column j at step `skip + j + k`. Each step of each row records `planes` words of
`lanes` bits. A schedule that gives a pair one lane has one band and one stripe.

In local mode `ends` holds, for each band, step and lane, the best end so far. In other modes it holds
the last row and then the last column.
"""

from typing import Any

CHOOSE, MOVE, STOP = 0, 1, 2
LOCAL, ANY_QUERY_END, ANY_TARGET_END = 1, 2, 4


def kernel(
    program: Any,
    bits: Any,
    lengths: Any,
    ends: Any,
    cigar: Any,
    flags: int,
    tolerance: float,
    score: float,
    m: int,
    n: int,
    geometry: tuple[int, int, int, int, int, int, int],
) -> tuple[int, int, int, int, int]:
    """Write the CIGAR at the end of `cigar`. Return where it starts there, and the two spans."""
    lanes, stripes, height, steps, planes, lane, skip = geometry
    tied = score - tolerance * abs(score)

    # Of tied ends, take the one with the least j, and then the least i.
    end_i, end_j = m, n + 1
    if flags & LOCAL:
        improved = program[0, 2]
        for stripe in range(m // height + 1):
            band, k = divmod(stripe, stripes)
            first = band * steps + skip + k
            if ends[(first + n) * lanes + lane + k] < tied:
                continue
            j = 0
            while ends[(first + j) * lanes + lane + k] < tied:
                j += 1
            row = (first + j + 1) * height
            found = False
            while not found and row > first * height:
                row -= 1
                bit = (row * planes + improved) * lanes + lane + k
                found = bits[bit >> 3] >> (bit & 7) & 1 == 1
            if found and row // height - first < end_j:
                end_i, end_j = stripe * height + row % height, row // height - first
    else:
        stride = lanes // stripes
        end_j = 0 if flags & ANY_TARGET_END else n
        while end_j < n and ends[(skip + end_j) * stride + lane] < tied:
            end_j += 1
        if end_j == n and flags & ANY_QUERY_END:
            end_i = 0
            while end_i < m and ends[(skip + n + 1 + end_i) * stride + lane] < tied:
                end_i += 1

    i, j, node = end_i, min(end_j, n), program[0, 1]
    at, kind, count = len(cigar), 0, 0
    while True:
        stripe, row = divmod(i, height)
        band, k = divmod(stripe, stripes)
        cell = (band * steps + skip + j + k) * height + row
        while program[node, 0] == CHOOSE:
            bit = (cell * planes + program[node, 3]) * lanes + lane + k
            node = program[node, 1 + (bits[bit >> 3] >> (bit & 7) & 1)]
        down, right = program[node, 2] >> 1, program[node, 2] & 1
        length = 1 if program[node, 3] < 0 else lengths[2 * cell + program[node, 3]]
        over = program[node, 0] == STOP or down * length > i or right * length > j
        letter = 0 if over else 77 if down == right else 73 if down else 68  # M, I, D
        if letter != kind and count:
            at -= 1
            cigar[at] = kind
            while count:
                at -= 1
                cigar[at] = 48 + count % 10
                count //= 10
        if over:
            return at, i, end_i, j, end_j
        kind, count = letter, count + length
        i, j, node = i - down * length, j - right * length, program[node, 1]
