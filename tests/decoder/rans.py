"""format-reads.md, "CRAM streams" and "rans-o1": CRAM's rANS Nx16, without its runs."""
from .basics import Cursor, require
from .cram import ORDER_1, PLAIN, RUNS, WIDE, decode_stream, uint7

# For each slot: its byte, how many slots that has, and which of them this is.
Slots = list[tuple[int, int, int]]


def read_alphabet(cursor: Cursor) -> list[int]:
    """A byte that is one above the last is followed by the number of further neighbours. A zero ends the list."""
    alphabet = [cursor.byte()]
    while byte := cursor.byte():
        further = cursor.byte() if byte == alphabet[-1] + 1 else 0
        require(byte + further < 256, "an alphabet of rANS is too long")
        alphabet += range(byte, byte + further + 1)
    return alphabet


def slots_of(alphabet: list[int], counts: list[int], bits: int) -> Slots:
    if not any(counts):
        return []
    factor, rest = divmod(1 << bits, sum(counts))
    require(not rest, "the counts of rANS do not add up to a power of two")
    return [(byte, count * factor, i) for byte, count in zip(alphabet, counts) for i in range(count * factor)]


def read_row(cursor: Cursor, size: int) -> list[int]:
    counts: list[int] = []
    while len(counts) < size:
        count = uint7(cursor)
        counts += [count] if count else [0] * (1 + cursor.byte())
    return counts


class States:
    """The interleaved states, which share one run of words."""

    def __init__(self, cursor: Cursor, count: int) -> None:
        self.cursor, self.states = cursor, [cursor.u32() for _ in range(count)]

    def next_byte(self, which: int, slots: Slots) -> int:
        require(slots, "a context of rANS has no counts")
        high, slot = divmod(self.states[which], len(slots))
        byte, share, within = slots[slot]
        state = high * share + within
        self.states[which] = state << 16 | self.cursor.u16() if state < 2**15 else state
        return byte


def decode_order_0(cursor: Cursor, ways: int, size: int) -> bytes:
    alphabet = read_alphabet(cursor)
    slots = slots_of(alphabet, [uint7(cursor) for _ in alphabet], 12)
    states = States(cursor, ways)
    return bytes(states.next_byte(i % ways, slots) for i in range(size))


def read_contexts(cursor: Cursor) -> dict[int, Slots]:
    lead = cursor.byte()
    require(lead >> 4 in (10, 12), "a table of rANS has an unknown precision")
    if lead & 1:
        size = uint7(cursor)
        cursor = Cursor(decode_order_0(Cursor(cursor.take(uint7(cursor))), 4, size))
    alphabet = read_alphabet(cursor)
    return {context: slots_of(alphabet, read_row(cursor, len(alphabet)), lead >> 4) for context in alphabet}


def decode_order_1(cursor: Cursor, ways: int, size: int) -> bytes:
    contexts, states = read_contexts(cursor), States(cursor, ways)
    tracks = [bytearray(1) for _ in range(ways)]  # each is led by its first context
    for which in [*range(ways)] * (size // ways) + [ways - 1] * (size % ways):
        tracks[which].append(states.next_byte(which, contexts.get(tracks[which][-1], [])))
    return b"".join(track[1:] for track in tracks)


def rans(cursor: Cursor, flags: int, size: int) -> bytes:
    require(not flags & RUNS, "rANS with runs is not supported")
    return (decode_order_1 if flags & ORDER_1 else decode_order_0)(cursor, 32 if flags & WIDE else 4, size)


def decode_rans(coded: bytes) -> bytes:
    require(coded and not coded[0] & ~(ORDER_1 | WIDE | PLAIN), "a rans-o1 stream has other flags")
    return decode_stream(coded, rans)
