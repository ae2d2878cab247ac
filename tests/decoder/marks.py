"""format-scripts.md, "Case and holes". `copied` is the script's copied pieces, in the block's order."""
from bisect import bisect_left

from .cohort import Hole, Piece, Source
from .nodes import NodeDecoder


def project(piece: Piece, at: int) -> int:
    """From a boundary in the source to one in the block."""
    source_at, done = piece.start, 0
    for edit in piece.edits:
        if edit.at < at:
            done, source_at = done + edit.at - source_at + len(edit.inserted), edit.at + edit.deleted
    done += max(at - source_at, 0)
    return piece.start_in_block + (piece.length - done if piece.reversed else done)


def foreseen_toggles(source: Source, copied: list[Piece]) -> list[int]:
    foreseen: list[int] = []

    def set_case(at: int, lower: int) -> None:
        if lower == len(foreseen) % 2:
            return
        if foreseen and foreseen[-1] == at:
            foreseen.pop()
        else:
            foreseen.append(at)

    for piece in copied:
        changes = [p for p in range(piece.start + 1, piece.end) if source.lower[p] != source.lower[p - 1]]
        lower = source.lower[piece.end - 1 if piece.reversed else piece.start]
        set_case(piece.start_in_block, lower)
        for p in changes[::-1] if piece.reversed else changes:
            lower = 1 - lower
            set_case(project(piece, p), lower)
    return foreseen


def decode_toggles(coder: NodeDecoder, foreseen: list[int], size: int) -> list[int]:
    toggles = []
    floor = history = way = 0
    while floor < size:
        passed = bisect_left(foreseen, floor)
        ahead = foreseen[passed + (passed % 2 != way):]
        recent, history = history, history << 2 & 15
        if ahead and ahead[0] < size and coder.flag("hit", way, recent):
            at = ahead[0]
        elif coder.flag("last", (len(ahead) > 2) * 2 + (size - floor > 4096)):
            break
        elif ahead and coder.flag("case_near", way, recent & 3):
            history |= 1
            skipped = coder.number(("case_skipped",), (len(ahead) - 1) // 2)
            at = coder.offset(("case_shift",), ahead[2 * skipped], floor, size - 1)
        else:
            history |= 2
            at = floor + coder.number(("run", way), size - 1 - floor)
        floor, way = at + 1, 1 - way
        toggles.append(at)
    return toggles


def foreseen_holes(source: Source, copied: list[Piece]) -> list[Hole]:
    holes = []
    for piece in copied:
        part = source.part_at(piece.start)
        holes += [hole._replace(at=project(piece, hole.at)) for hole in source.holes
                  if piece.start <= hole.at <= piece.end and hole.at in part]
        holes += [Hole(project(piece, edit.at), edit.deleted - len(edit.inserted), 0) for edit in piece.edits
                  if edit.deleted > len(edit.inserted)]
    return sorted(holes)


def decode_holes(coder: NodeDecoder, source: Source, copied: list[Piece], size: int) -> list[Hole]:
    ahead = foreseen_holes(source, copied)
    holes: list[Hole] = []
    floor = foreseen = length = 0
    while not holes or coder.flag("more_holes", min(len(ahead), 2)):
        foreseen, letter = coder.flag("foreseen", foreseen) if ahead else 0, 0
        if foreseen:
            index = coder.number(("hole_skipped",), len(ahead) - 1)
            (near, length, letter), ahead = ahead[index], ahead[index + 1:]
            floor = coder.offset(("hole_shift",), near, floor, size)
        else:
            floor += coder.number(("distance",), size - floor)
        if not (foreseen and coder.flag("same_length")):
            length = 1 + coder.number(("length",), 2**26)
        if coder.flag("same_letter", 2 if letter else length > 1):
            letter = letter or ord("N")
        else:
            letter = coder.tree(("letter",), 7, 127)
        holes.append(Hole(floor, length, letter))
    return holes
