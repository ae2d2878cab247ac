"""format.md, "From streams to text"."""
import itertools
import re
from collections.abc import Iterator

from .basics import Cursor, FormatError, require
from .blocks import ALPHABETS, Block
from .folding import NEW_SHAPE, NOTE, READS, SAME_SHAPE
from .reads import Reads, read_token

LINE_ENDS = [b"", b"\n", b"\r\n", b"\r"]

Shape = list[tuple[int, bytes]]


def residues_of(block: Block) -> bytes:
    upper = block.symbols.translate(ALPHABETS[block.alphabet].ljust(256))
    edges = [0, *block.toggles, len(upper)]
    letters = b"".join(upper[start:end].lower() if i % 2 else upper[start:end]
                       for i, (start, end) in enumerate(zip(edges, edges[1:])))
    parts, done = [], 0
    for hole in block.holes:
        parts += [letters[done:hole.at], bytes([hole.letter]) * hole.length]
        done = hole.at
    return b"".join(parts) + letters[done:]


def read_shape(cursor: Cursor) -> Shape:
    shape = []
    while cursor.more():
        shape.append((cursor.varint(), cursor.sized()))
    return shape


def shaped(residues: bytes, shape: Shape) -> bytes:
    require(shape, "residues have no shape")
    lines, at = [], 0
    for width, space in itertools.cycle(shape):
        if width == 0 or width >= len(residues) - at:
            break
        lines.append(residues[at:at + width] + space)
        at += width
    return b"".join(lines) + residues[at:] + shape[-1][1]


def reads_of(reads: Reads, headers: Cursor, residues: Cursor, scores: Cursor) -> Iterator[bytes]:
    a, b, c, d = reads.spaces
    for length in reads.lengths:
        header = headers.line()
        yield b"@" + header + a
        if length:
            yield shaped(residues.take(length), [(reads.width, b)])
        yield b"+" + (headers.line() if reads.plus == 2 else header * reads.plus) + c
        if length:
            yield shaped(scores.take(length), [(reads.width, b)]).removesuffix(b) + d


def lines_of(block: Block) -> bytes:
    ctrl, headers, residues = Cursor(block.ctrl), Cursor(block.hdr), Cursor(residues_of(block))
    scores = Cursor(block.qual)
    parts: list[bytes] = []
    shape: Shape = []
    while ctrl.more():
        token = ctrl.byte()
        if token < NEW_SHAPE:
            parts.append(b">" * (token < NOTE) + headers.line() + LINE_ENDS[token % 4])
        elif token in (NEW_SHAPE, SAME_SHAPE):
            count = ctrl.varint()
            if token == NEW_SHAPE:
                shape = read_shape(Cursor(ctrl.sized()))
            parts.append(shaped(residues.take(count - 1) if count else residues.rest(), shape))
        elif token == READS:
            parts += reads_of(read_token(ctrl), headers, residues, scores)
        else:
            raise FormatError(f"layout token {token} is not supported")
    return b"".join(parts)


def to_utf16(text: bytes, encoding: str) -> bytes:
    """Splitting at each FF leaves UTF-8 in the even places, and the bytes to write as they are in the odd ones."""
    return b"".join(part if i % 2 else part.decode("utf-8", "surrogatepass").encode(encoding, "surrogatepass")
                    for i, part in enumerate(re.split(b"\xff(.)", text, flags=re.DOTALL)))


def text_of(block: Block) -> bytes:
    text = lines_of(block)
    return to_utf16(text, "utf-16-le" if block.text == 1 else "utf-16-be") if block.text else text
