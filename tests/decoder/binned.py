"""format-reads.md, "binned": quality scores, by rANS under the contexts that the stream's model merges."""
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from .basics import Cursor, require
from .bins import BinnedModel
from .rans import decode_rans

NO_MEMORY, WINDOW, MEAN = range(3)
TRACKS = 4


def starts_of(counts: list[int], adaptive: int) -> list[int]:
    """The first slot of each score, and then the number of slots."""
    floors = [1 if adaptive or count else 0 for count in counts]
    unit = ((32768 - sum(floors)) << 40) // (1 + sum(counts))
    sums = zip(accumulate(counts[:-1], initial=0), accumulate(floors, initial=0))
    return [(below * unit >> 40) + floor for below, floor in sums] + [32768]


class Distribution:
    def __init__(self, counts: list[int], adaptive: int) -> None:
        total = 1 + sum(counts)
        self.starts, self.counts, self.seen = starts_of(counts, adaptive), [(c << 21) // total for c in counts], 0

    def adapt(self, score: int) -> None:
        self.counts[score] += 256
        self.seen += 1
        if self.seen % 128 == 0:
            self.starts = starts_of(self.counts, True)
            self.counts = [count - (count >> 6) for count in self.counts]


class Track:
    """One quarter of the scores: where it is among the reads, what it remembers, and its state of rANS."""

    def __init__(self, model: BinnedModel, lengths: Sequence[int], start: int, state: int) -> None:
        self.model, self.lengths, self.state, self.scores = model, lengths, state, bytearray()
        self.read, self.at = 0, start
        while self.at >= lengths[self.read]:
            self.read, self.at = self.read + 1, self.at - lengths[self.read]
        self.forget()

    def forget(self) -> None:
        self.last = self.second_last = self.last_near = self.second_last_near = 0
        self.hidden = self.model.first_hidden

    def context(self) -> int:
        if self.at == self.lengths[self.read]:
            self.read, self.at = self.read + 1, 0
            self.forget()
        m = self.model
        near = m.near.cells[self.last][self.second_last]
        side = m.side.cells[m.hidden.cells[0][self.hidden]][m.older.cells[0][self.second_last_near]]
        place = m.place.cells[m.clusters[self.read]][m.position.cells[0][min(self.at, 255)]]
        self.second_last_near, self.last_near = self.last_near, near
        return m.top.cells[m.middle.cells[near][side]][place]

    def remembered(self, score: int) -> int:
        model, hidden = self.model, self.hidden
        if model.memory == WINDOW:
            return model.single.cells[0][score] | (hidden & 3) << 2 | (hidden & 0x78) << 1
        if model.memory == MEAN:
            return hidden + ((score * 256 // len(model.letters) - hidden + 4) >> 3)
        return 0

    def next_score(self, distributions: list[Distribution], words: Cursor) -> None:
        distribution = distributions[self.context()]
        starts, (high, slot) = distribution.starts, divmod(self.state, 32768)
        score = bisect_right(starts, slot) - 1
        self.state = high * (starts[score + 1] - starts[score]) + slot - starts[score]
        if self.state < 65536:
            self.state = self.state << 16 | words.u16()
        if self.model.adaptive:
            distribution.adapt(score)
        if self.at >= 2:
            self.hidden = self.remembered(self.second_last)
        self.second_last, self.last, self.at = self.last, score, self.at + 1
        self.scores.append(score)


def decode_binned(coded: bytes, count: int, lengths: Sequence[int]) -> bytes:
    cursor = Cursor(coded)
    if not (stored := cursor.sized()):
        return decode_rans(cursor.rest())
    require(sum(lengths) == count, "the reads have another number of scores")
    model, size = BinnedModel(stored, len(lengths)), count // TRACKS
    distributions = [Distribution(counts, model.adaptive) for counts in model.counts]
    tracks = [Track(model, lengths, i * size, cursor.u32()) for i in range(TRACKS)]
    for track in tracks * size + tracks[-1:] * (count % TRACKS):
        track.next_score(distributions, cursor)
    require(not cursor.more(), "a binned stream has words left over")
    return b"".join(track.scores for track in tracks).translate(model.letters.ljust(256))
