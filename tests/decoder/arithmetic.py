"""format-reads.md, "CRAM streams": CRAM's adaptive arithmetic coder."""
import bz2
from collections import defaultdict

from .basics import Cursor, FormatError, require
from .cram import BZIP2, ORDER_1, RUNS

STEP, MOST_TOTAL, LONGEST_PIECE = 16, 2**16 - 17, 3


class Ranking:
    """The values of one context with their counts, the common ones towards the front."""

    def __init__(self, size: int) -> None:
        self.values, self.counts, self.total = list(range(size)), [1] * size, size

    def learn(self, rank: int) -> None:
        self.counts[rank] += STEP
        self.total += STEP
        if self.total > MOST_TOTAL:
            self.counts = [(count + 1) // 2 for count in self.counts]
            self.total = sum(self.counts)
        if rank and self.counts[rank] > self.counts[rank - 1]:
            for row in self.values, self.counts:
                row[rank - 1], row[rank] = row[rank], row[rank - 1]


class ArithmeticDecoder:
    def __init__(self, cursor: Cursor) -> None:
        self.cursor, self.low, self.span = cursor, int.from_bytes(cursor.take(5)[1:], "big"), 2**32 - 1

    def value(self, ranking: Ranking) -> int:
        step, rank = self.span // ranking.total, 0
        require(self.low < step * ranking.total, "the arithmetic coder is outside its range")
        while self.low >= (span := step * ranking.counts[rank]):
            self.low, rank = self.low - span, rank + 1
        while span < 2**24:
            self.low, span = self.low << 8 | self.cursor.byte(), span << 8
        self.span, value = span, ranking.values[rank]
        ranking.learn(rank)
        return value

    def repeats(self, pieces: dict[int, Ranking], byte: int) -> int:
        """How many more of the byte follow. Later pieces of that number have the contexts 256 and 257."""
        total, context = 0, byte
        while (piece := self.value(pieces[context])) == LONGEST_PIECE:
            total, context = total + piece, 256 if context < 256 else 257
        return total + piece


def arithmetic(cursor: Cursor, flags: int, size: int) -> bytes:
    if flags & BZIP2:
        try:
            return bz2.decompress(cursor.rest())
        except (OSError, ValueError) as error:
            raise FormatError("a bzip2 stream is damaged") from error
    values = cursor.byte() or 256
    coder, data, byte = ArithmeticDecoder(cursor), bytearray(), 0
    contexts: dict[int, Ranking] = defaultdict(lambda: Ranking(values))
    pieces: dict[int, Ranking] = defaultdict(lambda: Ranking(LONGEST_PIECE + 1))
    while len(data) < size:
        byte = coder.value(contexts[byte if flags & ORDER_1 else 0])
        data += bytes([byte]) * (1 + (coder.repeats(pieces, byte) if flags & RUNS else 0))
    return bytes(data)
