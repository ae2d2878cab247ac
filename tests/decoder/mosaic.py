"""format-1.md, "Known sites": which lane of the panel the sample is like at the moment."""
from .basics import clamp, trunc, width
from .nodes import Node, NodeDecoder
from .ranges import GOLDEN, log2, squash, stretch


class Mosaic:
    def __init__(self, name: str, coder: NodeDecoder, lanes: int) -> None:
        self.name, self.coder, self.n = name, coder, lanes + 1
        self.weights = [2**28 // self.n] * self.n
        self.at = self.seen = self.history = self.rate = 0
        self.patterns = [0] * 1024
        self.surprises = 4 << 16
        self.bases = 4 << clamp(trunc(-self.node("switches").value, 256) - 1, 0, 31)
        if lanes:
            self.set_rate()

    def node(self, *key: str | int) -> Node:
        return self.coder.model[(self.name, *key)]

    def set_rate(self) -> None:
        rate = clamp((self.surprises << 15) // self.bases, 1, 2**30 - 1)
        switches = self.node("switches")
        switches.value, switches.count = log2(rate) - 8192, 0
        self.rate = rate // self.n + 1

    def rescale(self) -> None:
        shift = 28 - width(sum(self.weights))
        self.weights = [(w << shift if shift > 0 else w >> -shift) + 1 for w in self.weights]

    def site(self, at: int, kind: int, carriers: int) -> int:
        """Whether the sample has this site or junction."""
        distance, count = min(abs(at - self.at), 2**20), carriers.bit_count()
        self.drift(distance)
        weight = sum(w for lane, w in enumerate(self.weights) if carriers >> lane & 1)
        logit = log2(weight) - log2(sum(self.weights) - weight)
        expected = squash(logit)

        hashed = carriers * GOLDEN % 2**64
        slot, check = hashed >> 54, (hashed >> 32 | 3) & 0xFFFF
        last_time = 1 + (self.patterns[slot] & 1) if self.patterns[slot] | 1 == check else 0
        node = self.node("by_odds", clamp((logit + 4096) >> 8, 0, 31), last_time,
                         0 if count == 1 else 1 if count + 1 < self.n else 2)
        if node.count == 0:
            node.become(clamp(expected, 99, 65436), 8)
        if abs(logit) >= 2304:
            b = self.coder.bit(node.probability())
        else:
            b = self.biased_bit(node, self.biases(logit, count, distance, kind))
        node.learn(b)

        self.reweigh(carriers, b)
        self.patterns[slot], self.at = check - 1 + b, at
        self.history = (self.history << 1 | (b != (logit > 0))) & 63
        self.note_surprise(65536 - expected if b else expected, distance)
        return b

    def drift(self, distance: int) -> None:
        """The further from the last site, the likelier a switch to any other lane."""
        gain = sum(self.weights) * min(self.rate * (distance + 1), (2**32 - 1) // 63 * (64 // self.n)) >> 32
        self.weights = [w + gain for w in self.weights]
        if not 2**25 <= sum(self.weights) < 2**31:
            self.rescale()

    def biases(self, logit: int, count: int, distance: int, kind: int) -> list[Node]:
        share = count - 1 if count < 3 else 7 if count + 1 == self.n else 2 + 5 * count // self.n
        return [self.node("by_share", share, clamp(trunc(logit, 512) + 4, 0, 7)),
                self.node("by_history", self.history, logit > 0),
                self.node("by_site", (self.history & 1) * 2 + (logit > 0), min(width(distance), 7), kind)]

    def biased_bit(self, node: Node, biases: list[Node]) -> int:
        p = squash(stretch(node.probability()) + trunc(sum(bias.value for bias in biases), 256))
        b = self.coder.bit(p)
        for bias in biases:
            change = ((b << 16) - p) * (65536 // (bias.count + 8)) >> 15
            bias.value, bias.count = clamp(bias.value + change, -12 << 16, 12 << 16), min(bias.count + 1, 250)
        return b

    def reweigh(self, carriers: int, b: int) -> None:
        shift = 4 if carriers.bit_count() == 1 and not b else 7
        self.weights = [w if carriers >> lane & 1 == b else (w >> shift) + 1 for lane, w in enumerate(self.weights)]
        if sum(self.weights) < 2**25:
            self.rescale()

    def note_surprise(self, surprise: int, distance: int) -> None:
        self.surprises += surprise
        self.bases += distance + 1
        self.seen += 1
        if self.seen % 32 == 0:
            self.set_rate()
            self.surprises -= self.surprises >> 5
            self.bases -= self.bases >> 5
