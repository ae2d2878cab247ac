"""format-codecs.md, "tiles"."""
from .basics import Cursor, ceil_div, clamp, pack, packed_size, require, reverse_complement, unpack, width, xxh
from .frames import prior
from .ranges import log2, squash

TILE, STRIP, CELL = 65536, 4096, 32


class Bits:
    """Fields from the lowest bit up. Zeros follow the end."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def bits(self, count: int) -> int:
        byte, shift = divmod(self.at, 8)
        self.at += count
        return int.from_bytes(self.data[byte:byte + 8], "little") >> shift & (1 << count) - 1

    def unary(self, limit: int) -> int:
        value = 0
        while value < limit and self.bits(1):
            value += 1
        return value

    def number(self, low: int) -> int:
        high = self.unary(8)
        if high == 8:
            more = self.unary(24)
            high += (1 << more) - 1 + self.bits(more)
        return high << low | self.bits(low)


def signed(number: int) -> int:
    return (number + 1) // 2 if number % 2 else -(number // 2)


def part(whole: int, logit: int, least: int) -> int:
    return clamp(whole * squash(logit) + 32768 >> 16, least, whole - least)


def shares_of(logits: list[int]) -> list[int]:
    strong = part(256, logits[0], 2)
    t, g = part(256 - strong, logits[1], 1), part(strong, logits[2], 1)
    return [256 - strong - t, strong - g, g, t]


class Model:
    """`shares[table][context][base]`."""

    def __init__(self, head: Bits) -> None:
        self.genes, self.order = 2 - head.unary(2), 2 + head.unary(3)
        rows = prior()
        self.shares = [self.read_table(head, table, rows) for table in range(8)]

    def read_table(self, head: Bits, table: int, rows: list) -> list[list[int]]:
        state = table // 3 * 8 + table % 3 if table < 3 * self.genes else table % 2 * 8 + 6
        logits = []
        for context in range(4**self.order):
            a, c, g, t = (numbers[state] + 1 for numbers in rows[context >> 2 * (self.order - 2)].numbers)
            logits.append([log2(c + g) - log2(a + t), log2(t) - log2(a), log2(g) - log2(c)])
        for level in range(self.order + 1):
            if head.bits(1):
                scale, low = head.bits(4), head.bits(3)
                unit = 4 + scale % 2 * 2 << scale // 2
                changes = [[unit * signed(min(head.number(low), 65535)) for _ in range(3)] for _ in range(4**level)]
                for context, own in enumerate(logits):
                    own[:] = map(sum, zip(own, changes[context >> 2 * (self.order - level)]))
        return [shares_of(own) for own in logits]

    def table(self, kind: int, place: int) -> int:
        table = kind // 2
        return table if table >= 3 * self.genes else table // 3 * 3 + (table + (-place if kind % 2 else place)) % 3


class Rans:
    def __init__(self, coded: bytes) -> None:
        self.coded, self.at = coded, len(coded) if len(coded) < 4 else 4 - len(coded) % 2
        self.state = int.from_bytes(coded[:self.at], "little")

    def refill(self) -> None:
        if self.state < 65536 and self.at < len(self.coded):
            self.state = self.state << 16 | int.from_bytes(self.coded[self.at:self.at + 2], "little")
            self.at += 2

    def symbol(self, shares: list[int]) -> int:
        slot, value = self.state & 255, 0
        while slot >= shares[value]:
            slot, value = slot - shares[value], value + 1
        self.state = (self.state >> 8) * shares[value] + slot
        return value

    def classes(self, cells: int) -> list[int]:
        classes = []
        for cell in range(cells):
            ends = cell == 0 or self.symbol([244, 12])
            if cell:
                self.refill()
            if ends:
                self.state, kind = divmod(self.state, 16)
                self.refill()
            classes.append(kind)
        return classes


def decode_strip(model: Model, coded: bytes, count: int) -> bytes:
    coder, bases, context = Rans(coded), bytearray(), 0
    classes = coder.classes(ceil_div(count, CELL))
    starts = [cell * CELL for cell, kind in enumerate(classes) if cell == 0 or kind != classes[cell - 1]]
    for start, end in zip(starts, [*starts[1:], count]):
        kind, run = classes[start // CELL], bytearray()
        for place in reversed(range(start, end)) if kind % 2 else range(start, end):
            run.append(coder.symbol(model.shares[model.table(kind, place)][context]))
            context = context >> 2 | run[-1] << 2 * (model.order - 1)
            if len(run) % 2 == 0:
                coder.refill()
        bases += reverse_complement(run) if kind % 2 else run
    return bytes(bases)


def read_copy(script: Bits, literals: bytes, end: int, sources: list[int], tile: bytearray) -> None:
    flipped, at, low = script.bits(1), script.bits(width(end)), script.bits(4)
    step = -1 if flipped else 1

    def copy(count: int, change: int) -> None:
        nonlocal at
        for _ in range(count):
            require(0 <= at < end and sources[at // STRIP] and len(tile) < TILE, "a copy leaves its bounds")
            tile.append(literals[at] ^ 3 * flipped ^ change)
            at += step

    while True:
        copy(script.number(low), 0)
        edit = script.unary(5)
        if edit < 3:
            copy(1, (2, 1, 3)[edit])
        elif edit == 3:
            return
        elif edit == 4:
            tile.extend(script.bits(2) for _ in range(script.number(0) + 1))
        else:
            at += step * (script.number(0) + 1)


def decode_tile(coded: bytes, size: int, literals: bytes, own: range, sources: list[int]) -> bytes:
    script, tile, at = Bits(coded), bytearray(), own.start
    while len(tile) < size:
        run = size if not coded else script.number(9) + 1 if script.bits(1) else 0
        require(at + run <= own.stop, "a tile has too few literals")
        tile += literals[at:at + run]
        at += run
        if len(tile) < size:
            read_copy(script, literals, own.stop, sources, tile)
    require(len(tile) == size, "a tile has the wrong length")
    return bytes(tile)


def decode_tiles(coded: bytes, count: int) -> bytes:
    if len(coded) >= packed_size(count, 2):
        return unpack(coded, 2, count)
    cursor = Cursor(coded)
    head = Bits(cursor.sized())
    check_bits, has_copies = 8 * head.unary(4), head.bits(1)

    tiles, total = [], 0
    for start in range(0, count, TILE):
        size, check = min(TILE, count - start), head.bits(check_bits)
        script = cursor.take(head.number(7) if has_copies else 0)
        own = range(total, total + (head.number(13) if script else size))
        tiles.append((size, check, script, own))
        total = own.stop

    strips, sources, usual = [], [], 976
    for start in range(0, total, STRIP):
        sources.append(head.bits(has_copies))
        strips.append(cursor.take(usual + signed(head.number(4))) if start + STRIP < total else cursor.rest())
        usual = (usual + len(strips[-1])) // 2

    model, bases = Model(head), bytearray()
    literals = b"".join(decode_strip(model, strip, min(STRIP, total - i * STRIP)) for i, strip in enumerate(strips))
    for index, (size, check, script, own) in enumerate(tiles):
        tile = decode_tile(script, size, literals, own, sources)
        require(xxh(pack(tile, 2), index) % 2**check_bits == check, f"tile {index} fails its check")
        bases += tile
    return bytes(bases)
