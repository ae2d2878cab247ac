"""format-reads.md, "names": CRAM's name tokeniser."""
from collections import defaultdict

from .arithmetic import arithmetic
from .basics import Cursor, FormatError, require
from .cram import EntropyCoder, decode_stream, uint7
from .rans import rans

TYPE, STRING, CHAR, DIGITS0, DZLEN, DUP, DIFF, DIGITS, DELTA, DELTA0, MATCH, NOP, END = range(13)
COPIED, OPENS = 64, 128

# The streams of one position in a name, by their type.
Column = dict[int, Cursor]


def read_columns(cursor: Cursor, coder: EntropyCoder, names: int) -> list[Column]:
    columns: list[Column] = []
    while cursor.more():
        lead = cursor.byte()
        kind = lead & 15
        if lead & OPENS:
            columns.append(defaultdict(lambda: Cursor(b"")))
            columns[-1][TYPE] = Cursor(bytes([kind] + [MATCH] * (names - 1)))  # unless one is stored
        require(columns, "a stream of tokens has no position")
        if lead & COPIED:
            position, other = cursor.take(2)
            require(position < len(columns) and other in columns[position], "a stream of tokens copies none")
            columns[-1][kind] = Cursor(columns[position][other].data)
        else:
            columns[-1][kind] = Cursor(decode_stream(cursor.take(uint7(cursor)), coder))
    return columns


def read_token(kind: int, column: Column, earlier: bytes | None) -> bytes:
    """`earlier` is the token at this position of the name that this one is compared with."""
    values = column[kind]
    if kind == STRING:
        return bytes(iter(values.byte, 0))
    if kind == CHAR:
        return values.take(1)
    if kind in (DIGITS, DIGITS0):
        return b"%0*d" % (column[DZLEN].byte() if kind == DIGITS0 else 0, values.u32())
    if kind == NOP:
        return b""
    if kind == MATCH and earlier is not None:
        return earlier
    if kind in (DELTA, DELTA0) and earlier and earlier.isdigit():
        return b"%0*d" % (len(earlier) if kind == DELTA0 else 0, int(earlier) + values.byte())
    raise FormatError(f"a name cannot have a token of type {kind} there")


def read_name(columns: list[Column], names: list[list[bytes]]) -> list[bytes]:
    kind = columns[0][TYPE].byte()
    distance = columns[0][kind].u32()
    require(kind in (DUP, DIFF) and distance <= len(names), "a name is compared with none")
    earlier = names[-distance] if distance else []
    if kind == DUP:
        return earlier
    tokens: list[bytes] = []
    for at, column in enumerate(columns[1:]):
        if (kind := column[TYPE].byte()) == END:
            return tokens
        tokens.append(read_token(kind, column, earlier[at] if at < len(earlier) else None))
    raise FormatError("a name has no end")


def decode_tokenised(coded: bytes) -> bytes:
    """The names, each with a line feed."""
    cursor = Cursor(coded)
    size, count, is_arithmetic = cursor.u32(), cursor.u32(), cursor.byte()
    require(count <= size, "there are more names than bytes")
    columns = read_columns(cursor, arithmetic if is_arithmetic else rans, count)
    require(columns, "names have no tokens")
    names: list[list[bytes]] = []
    for _ in range(count):
        names.append(read_name(columns, names))
    text = b"".join(b"".join(tokens) + b"\n" for tokens in names)
    require(len(text) == size, "the names have the wrong length")
    return text
