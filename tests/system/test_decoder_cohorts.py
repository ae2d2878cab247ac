"""The second decoder reads samples that lean on a reference and on each other."""
import random

import pytest

from decoding import BLOCK_OF_N, ONE_THREAD, checked, codecs_of, exported, filled, gapped, genes, masked, relatives
from genomes import bases, fasta, mutated, other_strand

from decoder.family import SMALL_REFERENCE, owner_of, window_size
from decoder.items import REMOVED
from decoder.lessons import GROUPS, keys_of_group
from decoder.nodes import NodeDecoder
from decoder.objects import read_manifest
from decoder.trails import BARE, COPY, CUT, FILL, RUN

OF_MANY_BLOCKS = {("head", "blocks"), ("head", "has_trail"), ("trail", "block")}


def legs_of(lanes):
    return [leg for lane in lanes.values() for trail in lane.trails.values() for leg in trail.legs]


def unsequenced(rng, sequence):
    """With N over both ends, and over most of a few places at which relatives have it too."""
    out = bytearray(sequence)
    for at in range(2500, min(len(out), 20_000) - 500, 3000):
        if rng.random() < 0.7:
            start, length = at + rng.choice([0, 0, 9]), rng.choice([200, 200, 230, 260])
            out[start:start + length] = b"N" * length
    first, last = rng.choice([30, 54, 54]), rng.choice([40, 67, 67])
    return b"N" * first + bytes(out[first:-last]) + b"N" * last


def population(rng, size, count):
    """A reference, and samples that cross with each other, copy and move genes, and have like contigs."""
    reference = masked(rng, bases(rng, size), 30)
    mobile = [bases(rng, 1200) for _ in range(4)]
    lineages = [mutated(rng, reference, 150) for _ in range(3)]
    breaks = [bases(rng, 20) for _ in range(8)]
    contents = {"ref": fasta([(b"chr", reference)])}
    for i in range(count):
        mother, father = rng.sample(lineages[-5:], 2)
        a, b, c = sorted(rng.sample(range(size - 3000), 3))
        if (there := father.find(mother[a:a + 30])) >= 0:
            mother = mother[:a] + father[there:]
        copy = mutated(rng, mother[c:c + 1500], 25)
        novel = [rng.choice(mobile), other_strand(rng.choice(mobile)), copy + mutated(rng, copy, 6), other_strand(copy),
                 rng.choice(breaks), rng.choice(breaks) + copy[:400], bases(rng, 300) * 2, b"N" * 150 + copy[:300],
                 b"RYKM" + copy[:300]]
        own = mutated(rng, mother[:b] + b"".join(rng.sample(novel, 3)) + mother[b:], 40)
        lineages.append(gapped(rng, own, 2))
        own = unsequenced(rng, lineages[-1])
        cuts = sorted(own.find(mark) + rng.choice([0, 0, 0, 5]) for mark in breaks + mobile if mark in own)
        parts = [own[start:end] for start, end in zip([0, *cuts], [*cuts, len(own)])]
        parts = [other_strand(part) if rng.random() < 0.2 else part for part in parts]
        contents[f"s{i}"] = fasta([(b"contig%d" % n, part) for n, part in enumerate(parts)])
        if i % 8 == 7:
            contents[f"twin{i}"] = contents[f"s{i}"].replace(b"GATTAC", b"GATCAC", 1)
    return contents


@pytest.fixture
def flags_read(monkeypatch):
    """Each node that the decoder reads through, with the bit that it gives."""
    seen, flag = set(), NodeDecoder.flag

    def watched(coder, *key):
        seen.add((key, bit := flag(coder, *key)))
        return bit

    monkeypatch.setattr(NodeDecoder, "flag", watched)
    return seen


def read_both_ways(seen):
    """The groups and names of nodes that have given both a 0 and a 1."""
    return {key[:2] for key, bit in seen if bit} & {key[:2] for key, bit in seen if not bit}


def test_folded_layouts(tmp_path):
    rng = random.Random(20)
    genome = bases(rng, 3000)
    a, b, c = genome[:900], genome[900:2000], genome[2000:]
    contents = {"ref": fasta([(b"a", genome)]),
                "equal": fasta([(b"r%d" % i, genome[at:at + 250]) for i, at in enumerate(range(0, 3000, 250))]),
                "ragged": b";note\n>a\n\n" + a[:70] + b"\n" + a[70:] + b"\n>empty\n>b\r\n" + b + b"\r\n;end\n",
                "interrupted": fasta([(b"a", a)]) + b";note\n" + fasta([(b"b", b), (b"c", c)], 50)[3:] + b">last",
                "untitled": fasta([(b"x" * 300, genome)])[:-1],
                "lower": fasta([(b"a", (a + b"NNNN" + b + b"R" + c).lower())])}
    archive = checked(filled(tmp_path, contents).path, contents)
    assert [len(lane.trail(0).cuts()) for lane in archive.lanes[1].values()] == [11, 3, 2, 0, 0]
    assert not archive.items[5].title and archive.items[6].object[0] >> 7


@pytest.mark.parametrize("level", ["fast", "default"])
def test_relatives(tmp_path, level):
    contents = relatives(random.Random(8), 10)
    store = filled(tmp_path, contents, "--level", level, reference_level=level)
    assert "case=model" in codecs_of(store.json("info", "s9"))
    for path in store.path, exported(store):
        lanes = checked(path, contents).lanes[1]
        assert all(lane.joined for lane in lanes.values()) and len(lanes.family.owned) > 3


def test_every_way_to_tell_a_lane(tmp_path, flags_read):
    for size, count in (SMALL_REFERENCE // 8, 48), (SMALL_REFERENCE + 1, 24):
        contents = population(random.Random(21), size, count)
        (folder := tmp_path / str(size)).mkdir()
        lanes = checked(filled(folder, contents).path, contents).lanes[1]
        places = {place for lane in lanes.values() for place in lane.panes}
        assert {lane.joined for lane in lanes.values()} == {size <= SMALL_REFERENCE}
        assert {place.window for place in places} >= {*range(0, size - 1, window_size(size))}
        assert any(owner_of(place.window) for place in places) and any(place.layer > 1 for place in places)
        assert any(lane.has_lesson and lanes[lane.teacher].has_lesson for lane in lanes.values() if lane.teacher)
        assert {leg.kind for leg in legs_of(lanes)} == {COPY, RUN, FILL, CUT}
        assert BARE in {leg.layer for leg in legs_of(lanes)}

    named = {key[:2] for group, fields in GROUPS if group for key in keys_of_group(group, fields)}
    parents = {(steps, name) for steps in ("edit_steps", "mask_steps") for name in ("any_kind", "any_order")}
    never_read = {("mask_steps", "drops_substitution")}
    never_varied = {("masks", "covers")}
    elsewhere = OF_MANY_BLOCKS | {("masks", "to_the_end"), ("trail", "next_layer")}
    assert named - read_both_ways(flags_read) <= parents | never_read | never_varied | elsewhere
    for nodes, choices in [(("trail", "kind"), 4), (("trail", "entry"), 4), (("edit_steps", "kind"), 3),
                           (("mask_steps", "kind"), 4)]:
        assert len({(key[-1], bit) for key, bit in flags_read if key[:2] == nodes}) == 2 * choices, nodes


def test_masks_near_the_end_of_a_window(tmp_path, flags_read):
    size = SMALL_REFERENCE + 3000
    genome, edge = bases(random.Random(25), size), window_size(size)
    own = genome[:edge - 500] + b"N" * 50 + genome[edge - 450:edge - 100] + b"N" * 300 + genome[edge + 200:]
    contents = {"ref": fasta([(b"a", genome)]), "s0": fasta([(b"a", own)]), "s1": fasta([(b"a", other_strand(own))])}
    checked(filled(tmp_path, contents).path, contents)
    assert ("masks", "to_the_end") in read_both_ways(flags_read)


def test_the_largest_small_reference_is_one_window(tmp_path):
    contents = population(random.Random(22), SMALL_REFERENCE, 2)
    lanes = checked(filled(tmp_path, contents).path, contents).lanes[1]
    assert lanes[2].joined and [place.window for place in lanes[2].panes if not place.layer][:1] == [0]
    assert not any(0 < place.window < SMALL_REFERENCE for place in lanes[2].panes)


def test_samples_lean_on_a_removed_one(tmp_path):
    contents = relatives(random.Random(9), 4)
    store = filled(tmp_path, contents)
    store.run("rm", "s0")
    del contents["s0"]
    items = checked(store.path, contents).items
    assert items[2].flags & REMOVED and items[2].pooled and 2 in items[3].leans[:items[3].donors]
    checked(exported(store), contents)
    store.run("compact", *ONE_THREAD)
    checked(store.path, contents)


def test_many_blocks_and_slabs(tmp_path, flags_read):
    rng = random.Random(11)
    left, right, novel = masked(rng, genes(rng, 3000), 4) + b"A", genes(rng, 3000) + b"cc", bases(rng, 1203)
    protein = b"DEFHIKLMPQ" * 20_000
    contents = {"ref": fasta([(b"a", left + BLOCK_OF_N + right)], 4000)}
    for name, start in ("s0", []), ("s1", [(b"p", protein + BLOCK_OF_N)]):
        contents[name] = fasta([*start, (b"a", mutated(rng, right, 9) + BLOCK_OF_N + novel),
                                (b"b", other_strand(mutated(rng, left, 9)))], 4000)
    archive = checked(filled(tmp_path, contents, "--level", "fast", reference_level="default").path, contents)
    blocks, slabs = read_manifest(archive.items[1])
    assert len(slabs) == 1 and [block.in_slab for block in blocks] == [True, True]
    assert [list(lane.trails) for lane in archive.lanes[1].values()] == [[0, 1], [1, 2]]
    assert archive.items[2].pooled == len(novel) and not archive.items[3].pooled
    assert read_both_ways(flags_read) >= OF_MANY_BLOCKS


def test_the_rows_of_an_alignment_in_one_file(tmp_path, flags_read):
    rng = random.Random(3)
    genomes = [bases(rng, 1500)]
    for _ in range(90):
        genomes.append(mutated(rng, rng.choice(genomes), 3))
    rows = [(b"g%d" % at, b"-".join(genome[start:start + 70] for start in range(0, len(genome), 70)))
            for at, genome in enumerate(genomes)]
    contents = {"ref": fasta([(b"r", genomes[0])]), "rows": fasta(rows)}
    lane, = checked(filled(tmp_path, contents).path, contents).lanes[1].values()
    assert max(place.layer for place in lane.panes) > 64
    assert ("trail", "next_layer") in read_both_ways(flags_read)
    assert any(key[:2] == ("masks", "covers") and not bit for key, bit in flags_read)
