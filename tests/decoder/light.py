"""format-codecs.md, "light": mixes what the frames, the copies and a context's history say of each base."""
from collections import defaultdict

from .basics import clamp, width
from .copies import Copies
from .frames import Frames
from .ranges import RangeDecoder, log2, squash

MOST_ODDS = 4095 << 12

Key = tuple[str | int, ...]


class Light:
    def __init__(self, coded: bytes, count: int) -> None:
        self.coder, self.frames, self.copies = RangeDecoder(coded), Frames(count), Copies(count)
        self.order = min(11, width(count) // 2 + 1)
        self.forward, self.reverse = 0, 2**64 - 1
        self.histories: dict[int, int] = defaultdict(lambda: 1)
        self.weights: dict[tuple[int, int], int] = defaultdict(lambda: 65536)
        self.odds: dict[Key, int] = defaultdict(int)
        self.odds.update({("miss", i, half, recent, second): (log2(30) - log2(2 * half + 1)) << (12 - i)
                          for i in (0, 1) for half in range(15) for recent in range(8) for second in (0, 1)})

    def next_base(self) -> int:
        context = ~self.reverse % 4**self.order
        history, masses = self.histories[context], self.frames.predict(self.forward)
        low_bit = self.decide(0, 0, history, masses[0] + masses[2], masses[1] + masses[3])
        base = low_bit | self.decide(1, low_bit, history, masses[low_bit], masses[2 + low_bit]) << 1
        before = self.forward
        self.forward, self.reverse = before >> 2 | base << 62, (self.reverse << 2 | 3 - base) % 2**64
        history = history << 2 | base
        self.histories[context] = history if history < 128 else history & 63 | 64
        self.frames.learn(before, self.reverse, base, teach=self.copies.both[0].penalty >= 3)
        self.copies.follow(base, self.forward, self.reverse)
        return base

    def copy_terms(self, second: int, low_bit: int) -> list[tuple[Key, int]]:
        """Entries of `odds`, each with its vote."""
        grades = [copy.grade() for copy in self.copies.both]
        followed = [(copy, self.copies.expected(copy)) for copy in self.copies.both if copy.in_use()]
        agreed = len(followed) == 2 and followed[0][1] == followed[1][1]
        terms: list[tuple[Key, int]] = []
        for i, (copy, expected) in enumerate(followed):
            recent = copy.misses & 1 | copy.misses >> 3 & 2 | copy.misses >> 8 & 4
            vote = 0 if second and expected & 1 != low_bit else (expected >> second & 1) * 2 - 1
            terms += [(("miss", i, copy.penalty // 2, recent, second), vote),
                      (("pair", i, *grades, agreed, second), vote)]
        return terms

    def decide(self, second: int, low_bit: int, history: int, zero: int, one: int) -> int:
        """One bit of a base. `zero` and `one` are the masses that the frames give to its values."""
        odds, grade = log2(one | 1) - log2(zero | 1), self.copies.both[0].grade()
        by_history, terms = ("history", grade // 2, history, second + low_bit), self.copy_terms(second, low_bit)
        weight = self.weights[grade, second]
        votes = self.odds[by_history] + sum(self.odds[key] * vote for key, vote in terms)
        p = squash((odds * (weight >> 4) + votes) >> 12)
        b = self.coder.bit(p)
        error = (b << 16) - p
        self.weights[grade, second] = clamp(weight + (((error >> 4) * odds * 6 + 16384) >> 15), 0, 262144)
        self.nudge(by_history, (error * 8 + 128) >> 8)
        for key, vote in terms:
            self.nudge(key, vote * ((error * 24 + 64) >> 7))
        return b

    def nudge(self, key: Key, change: int) -> None:
        self.odds[key] = clamp(self.odds[key] + change, -MOST_ODDS, MOST_ODDS)


def decode_light(coded: bytes, count: int) -> bytes:
    light = Light(coded, count)
    return bytes(light.next_base() for _ in range(count))
