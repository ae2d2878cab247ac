"""format-codecs.md, "bwt"."""
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field

from .basics import Cursor, ceil_div, clamp, require
from .ranges import RangeDecoder, mul, scale


@dataclass
class Stats:
    weights: list[int] = field(default_factory=lambda: [3 << 28, 7 << 28, 3 << 28, 3 << 28])
    corrections: list[int] = field(default_factory=lambda: [0] * 32)


def mass(below: list[int], value: int, total: int) -> int:
    return (below[value + 1] if value < 15 else total) - below[value]


class Chunk:
    """The model of one chunk of the transform."""

    def __init__(self, coded: bytes) -> None:
        self.coder = RangeDecoder(coded)
        self.counters: dict[tuple[object, int], list[int]] = defaultdict(lambda: [2048 * v for v in range(16)])
        self.stats: dict[tuple[int, int], Stats] = defaultdict(Stats)
        self.last = self.second_last = self.runs = 0

    def read(self, size: int, bits: int) -> bytes:
        out = bytearray()
        for i in range(size):
            last, second_last = self.last, self.second_last
            first = self.nibble(0, 0, last & 15, i % 8 == 0)
            stage = 1 + (first == last & 15) + 2 * (first == second_last & 15)
            second = self.nibble(1 + first, stage, (second_last if stage == 3 else last) >> 4, i % 8 == 0)
            byte = first | second << 4
            out.append(first << 4 | second if bits == 8 else byte)
            self.runs, self.second_last, self.last = (self.runs << 1 | (byte == last)) & 15, last, byte
        return bytes(out)

    def nibble(self, node: int, stage: int, repeat: int, reweigh: bool) -> int:
        counters = [self.counters[which, node] for which in ("fast", "slow", self.last, self.second_last)]
        own = self.stats[self.runs, stage]
        shares = [[scale(c, w >> 16) for c in counter] for counter, w in zip(counters, own.weights)]
        below = [scale(sum(column), 0xFFC0) for column in zip(*shares)]
        had = mass(below, repeat, 32752)
        estimate = had + (own.corrections[had >> 10] >> 15)
        wanted = clamp(estimate, had // 2, 32752)
        factor = min(((32752 - wanted) << 15) // (32753 - had), 65535)
        below = [scale(2 * (below[v] - had * (v > repeat)), factor) + wanted * (v > repeat) + v for v in range(16)]
        step = self.coder.span >> 15
        value = bisect_right(below, min(self.coder.low // step, 32767)) - 1
        self.coder.narrow(step * below[value], step * mass(below, value, 32768))

        own.corrections[had >> 10] += (32752 * (value == repeat) - estimate) * 128
        if reweigh:
            parts = [(w >> 16) * (mass(c, value, 32768) + 1) for c, w in zip(counters, own.weights)]
            unit = ((2**32 - 1 - 2**25) << 24) // sum(parts)
            own.weights = [w + (((part * unit >> 24) + 2**23 - w) >> 6) for part, w in zip(parts, own.weights)]
        for c, rate in zip(counters, (4000, 150, 600) if node else (2500, 100, 300)):
            c[:] = [c[v] + mul(32767 * (v > value) - c[v], rate) for v in range(16)]
        return value


def undo_transform(transform: bytes, anchors: list[int], stride: int) -> bytes:
    size, whole_text = len(transform), anchors[-1]
    next_row = [0] * size
    for row, index in enumerate(sorted(range(size), key=transform.__getitem__), 1):
        next_row[index] = row
    text, row = bytearray(), 0
    for anchor in anchors:
        for _ in range(min(stride, size - len(text))):
            index = row - (row > whole_text)
            text.append(transform[index])
            row = next_row[index]
        require(row == anchor, "a segment does not end at its anchor")
    return bytes(text)


def decode_bwt(coded: bytes, size: int, bits: int) -> bytes:
    """`size` bytes of packed symbols."""
    cursor = Cursor(coded)
    stride = ceil_div(max(65536, ceil_div(size, 256)), 4096) * 4096 + 64
    anchors = cursor.varints(ceil_div(size, stride))
    n, transform = ceil_div(size, 2**21), b""
    for i in range(n):
        chunk = Chunk(cursor.sized() if i + 1 < n else cursor.rest())
        transform += chunk.read(size * (i + 1) // n - size * i // n, bits)
    return undo_transform(transform, anchors, stride)
