"""format.md, "Conventions". Symbols are held one to a byte."""
import xxhash

COMPLEMENT = bytes.maketrans(b"\0\1\2\3", b"\3\2\1\0")


class FormatError(Exception):
    """The input is damaged, or has something that this decoder does not know."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise FormatError(complaint)


def xxh(data: bytes, seed: int = 0) -> int:
    return xxhash.xxh3_64_intdigest(data, seed)


def u64(number: int) -> bytes:
    return number.to_bytes(8, "little")


def varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def width(number: int) -> int:
    return number.bit_length()


def clamp(number: int, low: int, high: int) -> int:
    return min(max(number, low), high)


def trunc(a: int, b: int) -> int:
    """Division towards zero by a positive number."""
    return a // b if a >= 0 else -(-a // b)


def ceil_div(a: int, b: int) -> int:
    return -(-a // b)


def packed_size(count: int, bits: int) -> int:
    return ceil_div(count * bits, 8)


def pack(symbols: bytes, bits: int) -> bytes:
    each = 8 // bits
    packed = sum(int.from_bytes(symbols[i::each], "little") << bits * i for i in range(each))
    return packed.to_bytes(packed_size(len(symbols), bits), "little")


def unpack(packed: bytes, bits: int, count: int) -> bytes:
    require(len(packed) == packed_size(count, bits), "a stream has the wrong length")
    each = 8 // bits
    symbols = bytearray(len(packed) * each)
    for i in range(each):
        symbols[i::each] = packed.translate(bytes(byte >> bits * i & (1 << bits) - 1 for byte in range(256)))
    return bytes(symbols[:count])


def reverse_complement(bases: bytes) -> bytes:
    return bases[::-1].translate(COMPLEMENT)


class Cursor:
    """Reads the fields of a string of bytes from left to right."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def more(self) -> bool:
        return self.at < len(self.data)

    def take(self, count: int) -> bytes:
        require(self.at + count <= len(self.data), "the data ends early")
        self.at += count
        return self.data[self.at - count:self.at]

    def rest(self) -> bytes:
        return self.take(len(self.data) - self.at)

    def byte(self) -> int:
        return self.take(1)[0]

    def u16(self) -> int:
        return int.from_bytes(self.take(2), "little")

    def u32(self) -> int:
        return int.from_bytes(self.take(4), "little")

    def u64(self) -> int:
        return int.from_bytes(self.take(8), "little")

    def varint(self) -> int:
        value = shift = 0
        while (byte := self.byte()) >= 128:
            value, shift = value | (byte & 127) << shift, shift + 7
        return value | byte << shift

    def varints(self, count: int) -> list[int]:
        return [self.varint() for _ in range(count)]

    def sized(self) -> bytes:
        return self.take(self.varint())

    def line(self) -> bytes:
        """The next line, without its line feed."""
        end = self.data.find(b"\n", self.at)
        require(end >= 0, "a line is missing")
        return self.take(end + 1 - self.at)[:-1]
