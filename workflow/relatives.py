"""Putting relatives next to each other, in time that grows as n log n."""
import zlib
from collections.abc import Iterable, Sequence

SIGNATURE_BITS = 2048
# No more than so many samples are ever compared all with all.
MOST_PIVOTS = 48


def signature(hashes: Iterable[int]) -> int:
    """Each hash flips one bit, so what two samples share cancels out, and the bits that differ count the rest."""
    bits = 0
    for value in hashes:
        bits ^= 1 << value % SIGNATURE_BITS
    return bits


def spaced(items: Sequence[int], count: int) -> list[int]:
    """One from each of so many equal stretches, and not from the same place in each, as a sheet may have a rhythm."""
    starts = [i * len(items) // count for i in range(count + 1)]
    return [items[start + zlib.crc32(b"%d" % start) % (end - start)] for start, end in zip(starts, starts[1:])]


def _grown(items: Sequence[int], signatures: Sequence[int], sign: int) -> list[int]:
    """Each is the nearest to any before it, or with a sign of -1 the farthest from all of them."""
    gaps = dict.fromkeys(items, SIGNATURE_BITS)
    result = []
    while gaps:
        last = min(gaps, key=lambda item: sign * gaps[item])
        result.append(last)
        del gaps[last]
        for item, gap in gaps.items():
            gaps[item] = min(gap, (signatures[item] ^ signatures[last]).bit_count())
    return result


def most_diverse_first(items: Sequence[int], signatures: Sequence[int]) -> list[int]:
    """For a few, since it compares all with all."""
    return _grown(items, signatures, -1)


def _split(items: Sequence[int], signatures: Sequence[int]) -> list[list[int]]:
    """Each goes to the nearest of a few pivots, and those are ordered so that every cluster of them stays together."""
    pivots = _grown(spaced(items, min(MOST_PIVOTS, len(items) // 4)), signatures, 1)
    marks = [signatures[pivot] for pivot in pivots]
    groups: list[list[int]] = [[] for _ in pivots]
    for item in items:
        own = signatures[item]
        distances = [(own ^ mark).bit_count() for mark in marks]
        groups[distances.index(min(distances))].append(item)
    return groups


def in_order(items: Sequence[int], signatures: Sequence[int]) -> list[int]:
    """The items, which are indexes into the signatures, with relatives side by side."""
    if len(items) <= MOST_PIVOTS:
        return _grown(items, signatures, 1)
    result = []
    for group in _split(items, signatures):
        # Where the pivots tell few apart, as among clones, halving keeps the depth down.
        middle = len(group) // 2 if 4 * len(group) > 3 * len(items) else 0
        result += in_order(group[:middle], signatures) + in_order(group[middle:], signatures)
    return result
