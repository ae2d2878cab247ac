"""format-codecs.md, "The range decoder", and the arithmetic that the models share."""
import math

from .basics import clamp, width

GOLDEN = 0x9E3779B97F4A7C15
LOGS = [round(math.log2(1 + i / 32) * 4096) for i in range(33)]
CURVE = [clamp(round(65536 / (1 + 2 ** ((64 - i) / 4))), 1, 65535) for i in range(129)]


class RangeDecoder:
    def __init__(self, coded: bytes) -> None:
        self.coded, self.at = coded, 0
        self.low, self.span = self.word() << 32 | self.word(), 2**64 - 1

    def word(self) -> int:
        self.at += 4
        return int.from_bytes(self.coded[self.at - 4:self.at].ljust(4, b"\0"), "big")

    def narrow(self, start: int, size: int) -> None:
        self.low, self.span = self.low - start, size
        if self.span < 2**32:
            self.low, self.span = self.low << 32 | self.word(), self.span << 32

    def bit(self, chance_of_one: int) -> int:
        split = (self.span >> 16) * chance_of_one
        if self.low < split:
            self.narrow(0, split)
            return 1
        self.narrow(split, self.span - split)
        return 0

    def uniform(self, count: int) -> int:
        step = self.span // count
        value = min(self.low // step, count - 1)
        self.narrow(step * value, step)
        return value

    def plain(self, bits: int) -> int:
        value = 0
        while bits:
            now = min(bits, 16)
            value, bits = value << now | self.uniform(1 << now), bits - now
        return value


def log2(n: int) -> int:
    """In 256ths of a bit."""
    whole = width(n) - 1
    i, between = divmod((n << 13 >> whole) - 8192, 256)
    return ((whole << 20) + LOGS[i] * (256 - between) + LOGS[i + 1] * between) >> 12


def stretch(p: int) -> int:
    return log2(p) - log2(65536 - p)


def squash(logit: int) -> int:
    i, between = divmod(clamp(logit, -4095, 4095) + 4096, 64)
    return (CURVE[i] * (64 - between) + CURVE[i + 1] * between) >> 6


def mul(a: int, b: int) -> int:
    return (a * b + 16384) >> 15


def scale(a: int, b: int) -> int:
    return a * b >> 16
