"""format-codecs.md, "Frames": the light codec's hidden Markov model of reading frames."""
import itertools
import math
from collections import defaultdict
from dataclasses import dataclass

from .basics import reverse_complement
from .ranges import mul, scale

STATES = range(16)
CODONS = [bytes(codon) for codon in itertools.product(range(4), repeat=3)]
CODE = dict(zip(CODONS, "KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF"))
ABUNDANCE = dict(zip("ACDEFGHIKLMNPQRSTVWY*",
                     [85, 12, 55, 60, 40, 70, 20, 60, 55, 100, 25, 42, 42, 40, 52, 65, 55, 68, 13, 32, 3]))


@dataclass
class Row:
    """`numbers[base][state]` and `rate[state]`."""
    numbers: list[list[int]]
    rate: list[int]


def blank_row(rate: int) -> Row:
    return Row([[0] * 16 for _ in range(4)], [rate] * 16)


def wrap(number: int) -> int:
    """As a signed 16-bit number."""
    return ((number + 32768) & 0xFFFF) - 32768


def favour(percent: int, base: int) -> int:
    return percent if base in (1, 2) else 100 - percent


def codon_weights(synonyms: int, residues: int) -> dict[bytes, int]:
    liking = {codon: math.prod(favour(synonyms, base) for base in codon) for codon in CODONS}
    weights = {}
    for codon, letter in CODE.items():
        share = liking[codon] * 256 // sum(liking[other] for other in CODONS if CODE[other] == letter)
        weights[codon] = ABUNDANCE[letter] * share * favour(residues, codon[0]) * favour(residues, codon[1]) >> 12
    return weights


def prior() -> list[Row]:
    rows = [blank_row(6000) for _ in range(16)]
    for half, synonyms, residues, outside in (0, 66, 55, (50, 60)), (8, 30, 44, (40, 28)):
        this = codon_weights(synonyms, residues)
        other = {reverse_complement(codon): weight for codon, weight in this.items()}
        for context, row in enumerate(rows):
            newer, older = divmod(context, 4)
            for known, start in enumerate([b"", bytes([newer]), bytes([older, newer])]):
                for weights, s in (this, half + known), (other, half + 5 - known):
                    sums = [1 + sum(weights[codon] for codon in CODONS if codon.startswith(start + bytes([base])))
                            for base in range(4)]
                    for base in range(4):
                        row.numbers[base][s] = sums[base] * (2**31 // sum(sums)) >> 16
            for base in range(4):
                row.numbers[base][half + 6:half + 8] = [favour(percent, base) * 16384 // 100 for percent in outside]
    return rows


def moved(values: list[int], steps: int, opposite: bool) -> list[int]:
    places = [3 + (t + 2 * steps) % 3 if (t >= 3) != opposite else (t + steps) % 3 for t in range(6)] + [6, 7]
    return [values[half + t] for half in (0, 8) for t in places]


class Frames:
    def __init__(self, count: int) -> None:
        self.depth = 3 + (count >= 20000) + (count >= 400000)
        self.belief, self.coarse = [2000] * 16, prior()
        self.fine: dict[int, Row] = defaultdict(lambda: blank_row(4000))
        self.predicted: list[list[int]] = []
        self.masses: list[int] = []

    def rows(self, context: int) -> tuple[Row, Row]:
        return self.coarse[context >> 60], self.fine[context >> (64 - 2 * self.depth)]

    def predict(self, forward: int) -> list[int]:
        """A mass for each base."""
        coarse, fine = self.rows(forward)
        self.predicted = [[max(wrap(c + f), 128) for c, f in zip(coarse.numbers[base], fine.numbers[base])]
                          for base in range(4)]
        self.masses = [sum(b * p for b, p in zip(self.belief, predicted)) % 2**32 for predicted in self.predicted]
        return self.masses

    def learn(self, before: int, reverse: int, base: int, teach: bool) -> None:
        inverse = min((32000 << 17) // ((self.masses[base] >> 10) + 1), 65535)
        gains = [min(scale(p, inverse), 4095) - 2048 for p in self.predicted[base]]
        revised = [wrap(b + mul(b, gain << 4)) for b, gain in zip(self.belief, gains)]
        if teach:
            bits = 2 * self.depth
            self.lesson(before, revised, base)
            self.lesson((reverse << (64 - bits)) % 2**64, moved(revised, self.depth, True), reverse >> bits & 3)
        self.belief = [wrap(b + (3 if s % 8 < 6 else 6)) for s, b in enumerate(moved(revised, 2, False))]

    def lesson(self, context: int, belief: list[int], seen: int) -> None:
        rows, steps = self.rows(context), []
        for row in rows:
            steps.append([mul(rate, b) for rate, b in zip(row.rate, belief)])
            row.rate = [max(rate - mul(mul(rate, step), 2048), 512) for rate, step in zip(row.rate, steps[-1])]
        for base in range(4):
            misses = [2048 * (base == seen)] * 16
            for row, step in zip(rows, steps):
                numbers = row.numbers[base]
                for s in STATES:
                    misses[s] -= mul(numbers[s], 2048)
                    numbers[s] = wrap(numbers[s] + mul(misses[s], step[s]))
