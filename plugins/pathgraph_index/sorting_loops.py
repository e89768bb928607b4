"""The passes of induced sorting. `sorting` explains the method and calls them.

Whether a suffix is rising is a coin toss, so the loops store to a harmless place where they could branch.
"""

from typing import Any

from pathgraph import compiled
from pathgraph_index.intrinsics import pointer, prefetch

AHEAD = 48  # The turns by which a loop asks for memory before it needs it.


@compiled
def seed(letters: Any, suffixes: Any, bounds: Any, tails: Any) -> int:
    """Fill the `bounds` of the buckets, put each valley at the end of its bucket, and return how many there are.

    `suffixes` and `bounds` start as zeros.
    """
    text, order, bound, tail = pointer(letters), pointer(suffixes), pointer(bounds), pointer(tails)
    for i in range(len(letters)):
        bound[text[i] + 1] += 1
    for letter in range(len(tails)):
        bound[letter + 1] += bound[letter]
        tail[letter] = bound[letter + 1]
    valleys = rising = 0
    for i in range(len(letters) - 1, 0, -1):
        if len(tails) > 1 << 12 and i > 2 * AHEAD:
            prefetch(tail, text[i - 2 * AHEAD])
            prefetch(order, tail[text[i - AHEAD]] - 1)
        letter = text[i]
        before = int(text[i - 1] < letter + rising)
        valley = rising & ~before
        order[tail[letter] - 1] = i * valley
        tail[letter] -= valley
        valleys, rising = valleys + valley, before
    return valleys


@compiled
def induce(letters: Any, suffixes: Any, slots: Any, start: int, stop: int, keep: bool, found: int) -> int:
    """Scan from `start` to `stop`, and file the suffix before each one that is met in its bucket.

    An entry is negative if the suffix before it is rising. A scan to the right files falling suffixes from the heads of
    the buckets, and a scan to the left rising ones from their tails. Unless the entries are to `keep`, only the valleys
    remain: they gather at the end in sorted order, and `found` counts them.
    """
    text, order, slot, last = pointer(letters), pointer(suffixes), pointer(slots), len(letters) - 1
    wide = len(slots) > 1 << 12
    for i in range(start, stop):
        prefetch(text, max(order[min(i + 2 * AHEAD, last)], 1) - 1)
        if wide:
            prefetch(slot, text[max(order[min(i + AHEAD, last)], 1) - 1])
        entry = order[i]
        live = int(entry > 0)
        at = (entry - 1) * live
        letter = text[at]
        place = slot[letter]
        slot[letter] = place + live
        order[i + (place - i) * live] = at ^ -int(text[at - (at > 0)] < letter)
        order[i] = entry if keep else min(entry, 0)
    for i in range(start - 1, stop - 1, -1):
        prefetch(text, max(~order[max(i - 2 * AHEAD, 0)], 1) - 1)
        if wide:
            prefetch(slot, text[max(~order[max(i - AHEAD, 0)], 1) - 1])
        entry = order[i]
        live = int(entry < 0)
        at = (~entry - 1) * live
        letter = text[at]
        place = slot[letter] - live
        slot[letter] = place
        order[i + (place - i) * live] = at ^ -int((at > 0) & (text[at - (at > 0)] <= letter))
        if keep:
            order[i] = entry ^ -live
        else:
            order[last - found] = entry
            found += entry > 0
    return found


@compiled
def rename(letters: Any, suffixes: Any, valleys: int) -> int:
    """Replace the sorted valleys at the end of `suffixes` by the shorter text, and return the size of its alphabet.

    No two valleys are neighbours, so the one at i keeps its length, and then its name, at i // 2. That half is zeros.
    """
    text, order, n = pointer(letters), pointer(suffixes), len(letters)
    rising = following = 0
    for i in range(n - 1, 0, -1):
        before = int(text[i - 1] < text[i] + rising)
        valley = rising & ~before
        order[i >> 1] += valley * max(following - i + 1, 1)  # The last stretch equals no other, and has length 1.
        following += (i - following) * valley
        rising = before
    names = previous = previous_length = 0
    for row in range(n - valleys, n):
        soon = order[min(row + AHEAD, n - 1)]
        prefetch(order, soon >> 1)
        prefetch(text, soon)
        at = order[row]
        length, shared = order[at >> 1], 0
        if length == previous_length:
            while shared < length and text[at + shared] == text[previous + shared]:
                shared += 1
        names += shared < length
        order[at >> 1], previous, previous_length = names, at, length
    free = n - 1
    for i in range((n >> 1) - 1, -1, -1):
        name = order[i]
        order[free] = name - 1
        free -= name > 0
    return names


@compiled
def reseed(letters: Any, suffixes: Any, tails: Any, valleys: int) -> None:
    """From the suffix array of the shorter text, at the start of `suffixes`, put the valleys in their true order."""
    text, order, tail, n = pointer(letters), pointer(suffixes), pointer(tails), len(letters)
    free, rising = n - 1, 0
    for i in range(n - 1, 0, -1):
        before = int(text[i - 1] < text[i] + rising)
        order[free] = i
        free -= rising & ~before
        rising = before
    for row in range(valleys):
        prefetch(order, n - valleys + order[min(row + AHEAD, valleys - 1)])
        order[row] = order[n - valleys + order[row]]
    for row in range(valleys, n):
        order[row] = 0
    for row in range(valleys - 1, -1, -1):
        prefetch(text, order[max(row - AHEAD, 0)])
        at, order[row] = order[row], 0
        tail[text[at]] -= 1
        order[tail[text[at]]] = at
