"""format-codecs.md, "text": mixes nine contexts and three guesses, bit by bit."""
from collections import defaultdict
from dataclasses import dataclass, field

from .basics import clamp, trunc, width
from .guesses import NO_GUESS, Guesser, is_digit
from .ranges import GOLDEN, RangeDecoder, squash, stretch


@dataclass
class Counter:
    lean: int = 0
    count: int = 0


@dataclass
class Slot:
    check: int = 0
    counters: list[Counter] = field(default_factory=lambda: [Counter() for _ in range(15)])


def odds(lean: int) -> int:
    return stretch((lean + 32768) | 8)


class TextModel:
    def __init__(self, coded: bytes, total: int) -> None:
        self.coder, self.guesser = RangeDecoder(coded), Guesser(total)
        self.slot_bits, self.word = min(width(total * 18), 17), 0
        self.table: dict[int, Slot] = defaultdict(Slot)
        self.trusts: dict[tuple[int, int], Counter] = defaultdict(Counter)
        self.own = [[14000 if i < 9 else 20000] * 4 for i in range(15)]
        self.shared = [[0] * 15 for _ in range(27)]

    def find_slot(self, context: int) -> Slot:
        hashed = context * GOLDEN % 2**64
        hashed = (hashed ^ hashed >> 29) * 0xD6E8FEB86659FD93 % 2**64
        check, index = hashed >> 24 & 0xFFFF, hashed >> (64 - self.slot_bits)
        slot, other = self.table[index], self.table[index ^ 1]
        if slot.check != check and (other.check == check or other.counters[0].count < slot.counters[0].count):
            slot = other
        if slot.check != check:
            slot.check, slot.counters = check, Slot().counters
        return slot

    def contexts(self) -> list[int]:
        g = self.guesser
        recent, over, offset = int.from_bytes(g.text[-5:], "big"), g.guesses[1], min(g.in_field, 15)
        return [0, recent & 0xFF, recent & 0xFFFF, recent & 0xFFFFFF, recent, self.word << 8 | g.field,
                offset << 8 | g.field, over << 16 | g.like << 8 | g.field, over << 16 | (recent & 0xF0) << 1 | g.like]

    def trusted(self) -> list[Counter]:
        """Two counters for each guess."""
        g, trusted = self.guesser, []
        for i, (guess, hits) in enumerate(zip(g.guesses, g.hits)):
            agree = guess == g.guesses[(i + 1) % 3]
            run = width(g.match_length) << 2 | hits & 3 if i == 0 else (hits & 7) << 1 | g.like
            trusted += [self.trusts[2 * i, run << 2 | is_digit(guess) << 1 | agree],
                        self.trusts[2 * i + 1, g.field << 6 | min(g.in_field, 15) << 2 | (hits & 1) << 1 | agree]]
        return trusted

    def next_bit(self, counters: list[Counter], trusted: list[Counter], votes: list[int], given: int | None) -> int:
        inputs = [odds(c.lean * 16) for c in counters] + [votes[i // 2] * odds(t.lean) for i, t in enumerate(trusted)]
        confidences = [(c.count > 1) + (c.count > 3) + (c.count > 14) for c in counters]
        confidences += [t.count >= 16 for t in trusted]
        shared = self.shared[13 + (votes[0] * 9 + votes[1] * 3 + votes[2]) * (votes[0] or votes[1] or 1)]
        p = squash(sum(x * (self.own[i][confidences[i]] + shared[i]) for i, x in enumerate(inputs)) >> 16)
        b = self.coder.bit(p) if given is None else given
        rate = 6 + 9600 // (400 + len(self.guesser.text))
        error = trunc(((b << 16) - p) * rate, 64)
        if abs(error) > rate:
            for i, x in enumerate(inputs):
                for weights, index in (self.own[i], confidences[i]), (shared, i):
                    weights[index] = clamp(weights[index] + ((x * error + 2048) >> 12), -2**20, 2**20)
        for c in counters:
            speed = 2**20 // (22 + 16 * c.count) if c.count < 15 else 1365
            c.lean += (((2047 if b else -2048) - c.lean) * speed + 32768) >> 16
            c.count = min(c.count + 1, 15)
        return b

    def next_byte(self, given: int | None = None) -> int:
        """Decodes a byte, or only learns one that is given."""
        guesses, contexts, trusted, partial = self.guesser.guesses, self.contexts(), self.trusted(), 1
        for places in (7, 6, 5, 4), (3, 2, 1, 0):
            slots, node = [self.find_slot(c << 16 | i << 8 | partial) for i, c in enumerate(contexts)], 1
            for left in places:
                votes = [(g >> left & 1) * 2 - 1 if (g ^ 256) >> (left + 1) == partial else 0 for g in guesses]
                b = self.next_bit([slot.counters[node - 1] for slot in slots], trusted, votes,
                                  None if given is None else given >> left & 1)
                partial, node = partial << 1 | b, node << 1 | b
        byte = partial & 255
        for i, t in enumerate(trusted):
            if guesses[i // 2] != NO_GUESS:
                t.lean += trunc((32767 if guesses[i // 2] == byte else -32768) - t.lean, t.count + 2)
                t.count = min(t.count + 1, 200)
        self.guesser.advance(byte)
        in_field = self.guesser.in_field
        self.word = ((in_field > 1) * self.word * 0x2F0B4C47 + byte + 1) % 2**32 if in_field else 0
        return byte


def decode_text(coded: bytes, count: int, primer: bytes) -> bytes:
    primer = primer[:1024]
    model = TextModel(coded, len(primer) + count)
    for byte in primer:
        model.next_byte(byte)
    return bytes(model.next_byte() for _ in range(count))
