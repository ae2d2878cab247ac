"""How the workflow orders samples, and cuts them into jobs."""
import itertools
import random

import pytest

from lists import even_parts
from relatives import SIGNATURE_BITS, in_order, most_diverse_first, signature


def lineages(rng, count, size):
    """Signatures, of which number i is of lineage i % count."""
    roots = [rng.getrandbits(SIGNATURE_BITS) for _ in range(count)]
    return [roots[i % count] ^ signature(rng.getrandbits(32) for _ in range(30)) for i in range(count * size)]


def test_lineages_that_are_listed_in_turn_come_out_one_after_another():
    order = in_order(range(3000), lineages(random.Random(1), 5, 600))
    assert sorted(order) == list(range(3000))
    assert len(list(itertools.groupby(item % 5 for item in order))) == 5


def test_each_lineage_is_picked_before_any_is_picked_twice():
    signatures = lineages(random.Random(2), 6, 5)
    assert {item % 6 for item in most_diverse_first(sorted(range(30), key=lambda i: i % 6), signatures)[:6]} == set(
        range(6))


@pytest.mark.parametrize("kind", ["clones", "strangers"])
def test_ten_times_the_samples_take_far_less_than_a_hundred_times_the_comparisons(kind):
    class Counted(int):
        def __xor__(self, other):
            next(counter)
            return int(self) ^ int(other)

    rng, counts = random.Random(3), []
    for count in 500, 5000:
        counter = itertools.count()
        signatures = [Counted(rng.getrandbits(SIGNATURE_BITS) * (kind == "strangers")) for _ in range(count)]
        assert sorted(in_order(range(count), signatures)) == list(range(count))
        counts.append(next(counter))
    assert counts[1] < 25 * counts[0]


@pytest.mark.parametrize("sizes, most, lengths", [
    ([], 5, []), ([0] * 5, 5, [5]), ([1] * 11, 5, [4, 4, 3]), ([40] * 6, 5, [2, 2, 2]), ([1, 900, 1], 5, [1, 1, 1])])
def test_parts_are_even_and_bounded_in_files_and_in_bytes(sizes, most, lengths):
    parts = [range(len(sizes))[part] for part in even_parts(sizes, most, 100)]
    assert [len(part) for part in parts] == lengths
    assert [place for part in parts for place in part] == list(range(len(sizes)))
