"""Reversal distances, against breadth-first search over all small permutations."""

import random
from itertools import combinations

import pytest

from pathgraph import PathgraphError
from pathgraph_genome import breakpoints, read_orders, reversal_distance, sort_by_reversals, strips


def turn(order, start, end, signed):
    return (*order[:start], *(-gene if signed else gene for gene in order[start:end][::-1]), *order[end:])


def neighbours(order, signed):
    return [turn(order, *span, signed) for span in combinations(range(len(order) + 1), 2)]


def all_distances(n, signed):
    queue = [tuple(range(1, n + 1))]
    distances = {queue[0]: 0}
    for order in queue:
        for other in neighbours(order, signed):
            if other not in distances:
                distances[other] = distances[order] + 1
                queue.append(other)
    return distances


def steps(order, signed=True, method="exact"):
    """The length of the series, which must sort the order."""
    for span in (series := sort_by_reversals(order, signed=signed, method=method)):
        order = turn(order, *span, signed)
    assert list(order) == list(range(1, len(order) + 1))
    return len(series)


@pytest.mark.parametrize(("n", "signed"), [(1, True), (3, True), (5, True), (2, False), (4, False), (6, False)])
def test_against_breadth_first_search(n, signed):
    for order, distance in all_distances(n, signed).items():
        assert reversal_distance(order, signed=signed) == distance, order
        assert steps(order, signed) == distance <= steps(order, signed, "prefix") <= 2 * n
        assert distance <= steps(order, signed, "breakpoint") <= 2 * len(breakpoints(order, signed=signed))


@pytest.mark.parametrize(("n", "signed"), [(4, True), (6, False)])
def test_a_circle_is_as_near_as_its_nearest_reading(n, signed):
    distances = all_distances(n, signed)

    def readings(order):
        return [each[at:] + each[:at] for each in (order, turn(order, 0, n, signed)) for at in range(n)]

    for order in distances:
        least = min(map(distances.get, readings(order)))
        assert reversal_distance(order, signed=signed, circular=True) == least
        for span in (series := sort_by_reversals(order, signed=signed, circular=True)):
            order = turn(order, *span, signed)
        assert len(series) == least and tuple(range(1, n + 1)) in readings(order)


def test_known_answers():
    assert sort_by_reversals([6, 1, 2, 3, 4, 5], signed=False, method="prefix") == [(n, n + 2) for n in range(5)]
    assert sort_by_reversals([6, 1, 2, 3, 4, 5], signed=False) in ([(0, 6), (0, 5)], [(1, 6), (0, 6)])
    orders = [[1, 2, 3, 6, 5, 4], [2, 1, 3, 4, 5, 8, 7, 6], [1, 2, 7, 6, 5, 8, 4, 3], [1, 5, 6, 7, 2, 3, 4, 8]]
    assert [len(breakpoints(order, signed=False)) for order in orders] == [2, 4, 4, 3]
    assert [reversal_distance(order, signed=False) for order in orders] == [1, 2, 3, 3]
    firsts = [turn(order, *sort_by_reversals(order, signed=False, method="breakpoint")[0], False) for order in orders]
    assert [len(breakpoints(order, signed=False)) for order in firsts] == [0, 2, 3, 3]
    assert strips(orders[1], signed=False) == [(0, 2), (2, 5), (5, 8)]


def test_human_and_mouse(data):
    human, mouse = read_orders(data / "gene-orders/human-mouse-X.txt")
    assert reversal_distance(mouse, human) == len(sort_by_reversals(human, mouse)) == 7


def side_by_side(*orders):
    joined = []
    for order in orders:
        offset = len(joined)
        joined += [*(gene + offset for gene in order), offset + len(order) + 1]
    return joined[:-1]


def protecting(order):
    """`order` in place of the gene 2 of the hurdle 2 1, between two genes that frame it."""
    return [*(gene + 1 for gene in [1, *(gene + 1 for gene in order), len(order) + 2]), 1]


def test_hurdles_and_fortresses():
    """They are too long for a search. But a distance is right if some neighbour is 1 nearer, and none is more."""
    hurdle, guard = [2, 1], protecting([2, 1])
    assert [steps(side_by_side(*[guard] * count)) for count in (1, 2, 3, 4, 5)] == [6, 10, 16, 20, 26]
    for parts in ([guard] * 3, [guard, guard, hurdle], [hurdle] * 5, [protecting(side_by_side(guard, guard)), guard]):
        distance = steps(order := side_by_side(*parts))
        assert min(map(reversal_distance, neighbours(order, True))) == distance - 1
        assert min(map(reversal_distance, neighbours(protecting(order), True))) == steps(protecting(order)) - 1


def test_long_orders():
    rng, order = random.Random(0), tuple(range(1, 301))
    for _ in range(6):
        order = turn(order, *sorted(rng.sample(range(301), 2)), True)
    assert steps(order) == steps([abs(gene) for gene in order], signed=False) == 6
    shuffled = rng.sample(range(1, 101), 100)
    assert 90 < steps(shuffled) < steps(shuffled, method="prefix")
    with pytest.raises(PathgraphError, match=r"(?s)at most 16 strips.*--method breakpoint"):
        reversal_distance(shuffled, signed=False)
