"""Damage to chosen items of a store."""
from genomes import write


def flip(store, at):
    content = bytearray((store.path / "data.mdb").read_bytes())
    for place in at(content):
        content[place] ^= 1
    write(store.path / "data.mdb", content)


def piece_keys(content, number):
    """Where the keys of an item's pieces end, in old pages too. Each is 'o', the id and an offset, after its length.

    The highest offset is no piece, but the item's entry in the catalogue."""
    at, mark = 0, b"\x11\0o" + number.to_bytes(8, "big")
    while (at := content.find(mark, at + 1)) > 0:
        in_leaf = content[at // 4096 * 4096 + 10] & 2
        if in_leaf and content[at + 11:at + 19] != b"\xff" * 8:
            yield at + 19


def spoil(store, *numbers):
    """Flips a bit in each piece of the items with these ids."""
    def places(content):
        for at in [at for number in numbers for at in piece_keys(content, number)]:
            own_pages = content[at - 21] & 1
            yield int.from_bytes(content[at:at + 8], "little") * 4096 + 16 if own_pages else at
    flip(store, lambda content: {place for place in places(content) if place < len(content)})
    store.refusal("verify")
