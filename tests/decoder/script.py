"""format-scripts.md, "A script": the order of its parts, and the symbols that they come to."""
from typing import Callable

from .basics import Cursor, reverse_complement
from .cohort import Panel, Piece, Source
from .edits import EditReader, guessed_bases
from .nodes import NodeDecoder
from .skeleton import Skeleton

MOST_GUESSED_LITERALS = 400


def copy_of(piece: Piece, source: Source) -> bytes:
    bases, at = bytearray(), piece.start
    for edit in piece.edits:
        bases += source.bases[at:edit.at] + edit.inserted
        at = edit.at + edit.deleted
    bases += source.bases[at:piece.end]
    return reverse_complement(bytes(bases)) if piece.reversed else bytes(bases)


def decode_script(coder: NodeDecoder, source: Source, panel: Panel,
                  stored_literals: Callable[[int], bytes]) -> tuple[list[Piece], bytes]:
    """The pieces and their symbols. `stored_literals` gives a number of literals that the script does not hold."""
    pieces = Skeleton(coder, source, panel).read()
    reader = EditReader(coder, source, panel)
    for piece in sorted((piece for piece in pieces if piece.copied), key=lambda piece: piece.start):
        piece.edits = reader.read(piece)
    count = sum(piece.length for piece in pieces if not piece.copied and not piece.run)
    literals = Cursor(guessed_bases(coder, count) if count <= MOST_GUESSED_LITERALS else stored_literals(count))
    symbols = bytearray()
    for piece in pieces:
        bases = copy_of(piece, source) if piece.copied else piece.run or literals.take(piece.length)
        piece.start_in_block, piece.length = len(symbols), len(bases)
        symbols += bases
    return pieces, bytes(symbols)
