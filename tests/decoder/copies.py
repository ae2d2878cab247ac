"""format-codecs.md, "Copies": the two earlier places that the light codec follows."""
from collections import defaultdict
from dataclasses import dataclass

from .basics import width
from .ranges import GOLDEN

UNUSED = 64


@dataclass
class Copy:
    source: int = 0
    misses: int = 0
    penalty: int = UNUSED
    reversed: bool = False

    def in_use(self) -> bool:
        return self.penalty != UNUSED

    def grade(self) -> int:
        return min((self.penalty + 3) // 5, 7)


def differing(a: int, b: int) -> int:
    return ((a ^ b) | (a ^ b) >> 1) & 0x5555555555555555


def pairs_reversed(word: int) -> int:
    return sum((word >> shift & 3) << (62 - shift) for shift in range(0, 64, 2))


def penalty_of(misses: int) -> int:
    return misses.bit_count() + (misses % 2**32).bit_count()


class Copies:
    def __init__(self, count: int) -> None:
        size = min(width(count), 22)
        self.table_bits, self.length = size + (size < 18), max(8, (size + 1) // 2 + 1)
        self.seen, self.both, self.waiting = bytearray(64), [Copy(), Copy()], [0, 0]
        self.table: dict[int, int] = defaultdict(int)

    def window(self, at: int) -> int:
        return sum(base << 2 * i for i, base in enumerate(self.seen[at:at + 32]))

    def expected(self, copy: Copy) -> int:
        return (self.seen[copy.source] if copy.source < len(self.seen) else 0) ^ 3 * copy.reversed

    def moved_on(self, copy: Copy, base: int) -> Copy:
        misses = (copy.misses << 2 | (self.expected(copy) != base)) % 2**64
        source, penalty = copy.source + (-1 if copy.reversed else 1), penalty_of(misses)
        return Copy() if penalty > 29 or source == 0 else Copy(source, misses, penalty, copy.reversed)

    def follow(self, base: int, forward: int, reverse: int) -> None:
        self.seen.append(base)
        self.both = [self.moved_on(copy, base) if copy.in_use() else copy for copy in self.both]
        place, length = len(self.seen), self.length
        slot = self.waiting[place % 2]
        found, self.table[slot] = self.table[slot], place - 2
        if found >= 64:
            self.offer(found + 2, pairs_reversed(differing(self.window(found - 30), forward)), False)
            self.offer(found - length - 3, differing(self.window(found - length - 2), reverse), True)
        word = min(forward >> (64 - 2 * length), reverse % 4**length)
        self.waiting[place % 2] = word * GOLDEN % 2**64 >> (64 - self.table_bits)
        if self.both[1].penalty < self.both[0].penalty:
            self.both.reverse()

    def offer(self, source: int, misses: int, backwards: bool) -> None:
        followed = any((copy.source, copy.reversed) == (source, backwards) for copy in self.both)
        if penalty_of(misses) < min(17, self.both[1].penalty) and not followed:
            self.both[1] = Copy(source, misses, penalty_of(misses), backwards)
