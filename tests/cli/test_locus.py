"""locus on files with several haplotypes, in contigs that are cut anywhere. The right pieces follow from the cuts."""
import random

import pytest

from genomes import bases, fasta, mutated, other_strand
from test_analysis import records

GENOME = bases(random.Random(7), 100_000)
START, END = 50_000, 51_000


def substituted(rng, sequence, count):
    out = bytearray(sequence)
    for at in rng.sample(range(len(out)), count):
        out[at] = b"CGTA"[b"ACGT".index(out[at])]
    return bytes(out)


@pytest.fixture
def store(store):
    store.run("add-ref", "-", "--name", "ref", input=fasta([(b"chr", GENOME)]))
    return store


def put(store, contigs, *options, name="s"):
    store.run("put", "-", "--name", name, *options, input=fasta((key.encode(), value) for key, value in contigs))


def locus(store, start=START, end=END, name="s"):
    return records(store.run("locus", f"chr:{start + 1}-{end}", name))


def cut(name, haplotype, low, high, flipped, start=START, end=END):
    """A contig of a haplotype without indels, and the pieces that it has of the region."""
    first, last = max(low, start), min(high, end)
    own = (high - last, high - first) if flipped else (first - low, last - low)
    header = f"s {name}:{own[0] + 1}-{own[1]} {'+-'[flipped]} chr:{first + 1}-{last}"
    contig = other_strand(haplotype[low:high]) if flipped else haplotype[low:high]
    return (name, contig), [(header, haplotype[first:last])] * (first < last)


@pytest.mark.parametrize("ploidy", [2, 3, 6])
def test_every_haplotype_is_given_in_the_order_of_the_file(store, ploidy):
    rng = random.Random(ploidy)
    parts = [cut(f"h{i}", substituted(rng, GENOME, 300 * i), 0, len(GENOME), i % 3 == 1) for i in range(ploidy)]
    put(store, [contig for contig, _ in parts])
    assert locus(store) == [pieces[0] for _, pieces in parts]
    assert store.says("locus", f"chr:{START + 1}-{END}").endswith(f"s has the region {ploidy} times\n")


@pytest.mark.parametrize("seed", range(24))
def test_haplotypes_in_contigs_on_either_strand_give_every_piece(store, seed):
    rng, parts = random.Random(seed), []
    for i in range(1 + seed % 4):
        haplotype = substituted(rng, GENOME, 300)
        cuts = [0, *sorted([rng.choice([START + rng.randrange(1, 9), END - rng.randrange(1, 9)]),
                            START + rng.randrange(150, 450), START + rng.randrange(550, 850)]), len(GENOME)]
        # Contigs meet, overlap or leave something out.
        parts += [cut(f"h{i}.{k}", haplotype, max(0, low + rng.choice([0, 0, -40, 17])), high, rng.random() < 0.5)
                  for k, (low, high) in enumerate(zip(cuts, cuts[1:]))]
    if seed % 3:
        rng.shuffle(parts)
    put(store, [contig for contig, _ in parts], "--level", ["default", "fast"][seed % 5 == 0])
    assert sorted(locus(store)) == sorted(piece for _, pieces in parts for piece in pieces)


@pytest.mark.parametrize("size", [1, 5, 12, 25, 60, 180])
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 2, 0)])
def test_a_contig_of_a_few_bases_is_a_piece(store, size, order):
    cuts = [0, START + 400, START + 400 + size, len(GENOME)]
    parts = [cut(f"c{i}", GENOME, cuts[i], cuts[i + 1], i == 1 and size > 5) for i in range(3)]
    put(store, [parts[i][0] for i in order])
    assert locus(store) == [pieces[0] for _, pieces in parts]


def test_a_contig_that_begins_like_the_end_of_its_neighbour_is_no_piece(store):
    first, pieces = cut("a", GENOME, 0, START + 500, False)
    put(store, [first, ("b", GENOME[START + 500:START + 503] + GENOME[80_000:])])
    assert locus(store) == pieces
    assert "s has 500 of the region's 1000 bases, in 1 piece" in store.says("locus", f"chr:{START + 1}-{END}")


def test_a_repeat_elsewhere_is_no_haplotype_but_one_that_breaks_off_is(store):
    rng = random.Random(1)
    put(store, [("h1", GENOME[:70_000] + GENOME[START + 300:START + 700] + GENOME[70_000:]),
                ("h2", GENOME[:START + 40] + bases(rng, 20_000))])
    found = locus(store)
    assert [header.split(":")[0] for header, _ in found] == ["s h1", "s h2"]
    assert found[0][1] == GENOME[START:END] and found[1][1][:40] == GENOME[START:START + 40]


def test_haplotypes_that_share_a_record_are_told_apart(store):
    one, two = (substituted(random.Random(i), GENOME, 300) for i in range(2))
    put(store, [("both", one + b"N" * 100 + two)])
    assert [sequence for _, sequence in locus(store)] == [one[START:END], two[START:END]]


def test_the_ends_are_exact_beside_an_indel_or_an_ambiguous_base(store):
    put(store, [("deleted", GENOME[:START - 3] + GENOME[START + 4:END - 5] + GENOME[END + 2:]),
                ("unclear", GENOME[:START] + b"r" + GENOME[START + 1:END - 1] + b"NN" + GENOME[END + 1:])])
    (_, deleted), (_, unclear) = locus(store)
    # A deletion may lie a few bases further left and leave the same sequence.
    assert deleted in GENOME[START - 5:START - 3] + GENOME[START + 4:END - 5] + GENOME[END + 2:END + 4]
    assert abs(len(deleted) - 991) <= 2
    assert unclear == b"r" + GENOME[START + 1:END - 1] + b"N"
    assert [sequence for _, sequence in locus(store, START, START + 1)] == [b"r"]


def test_a_few_bases_beyond_a_long_deletion_stay_in_their_piece(store):
    put(store, [("x", GENOME[:START + 400] + GENOME[END - 6:])])
    assert locus(store) == [("s x:50001-50406 + chr:50001-51000", GENOME[START:START + 400] + GENOME[END - 6:END])]


def test_an_inversion_stays_inside_its_piece_unless_it_is_most_of_the_region(store):
    def inverted(low, high):
        return GENOME[:low] + other_strand(GENOME[low:high]) + GENOME[high:]
    put(store, [("short", inverted(50_400, 50_600)), ("long", inverted(50_100, 50_900))])
    found = [(header.split()[1].split(":")[0], header.split()[2]) for header, _ in locus(store)]
    assert found == [("short", "+"), ("long", "+"), ("long", "-"), ("long", "+")]


def test_a_stretch_that_has_moved_into_another_piece_is_a_piece_too(store):
    put(store, [("x", GENOME[:45_000] + GENOME[53_000:55_000] + GENOME[45_000:53_000])])
    ranges = [header.split()[3].removeprefix("chr:").split("-") for header, _ in locus(store, 40_000, 55_000)]
    assert [(round(int(start), -2), round(int(end), -2)) for start, end in ranges] == [(40_000, 53_000),
                                                                                       (53_000, 55_000)]


def test_a_haplotype_that_is_stored_against_another_sample_in_a_block_of_its_own_is_found(tmp_path, store):
    rng = random.Random(4)
    genome = bases(rng, 4_300_000)
    divergent = substituted(rng, genome[4_000_000:4_010_000], 900)
    store.run("add-ref", "-", "--name", "large", input=fasta([(b"chr", genome)]))
    put(store, [("c", divergent)], "--ref", "large", name="first")
    put(store, [("h2.a", divergent), ("h2.b", genome[:3_900_000]), ("h2.c", genome[:400_000]), ("h1", genome)],
        "--ref", "large")
    assert [sequence for _, sequence in locus(store, 4_003_000, 4_007_000)] == [divergent[3000:7000],
                                                                                genome[4_003_000:4_007_000]]


@pytest.mark.parametrize("every", [3, 200])
def test_rows_of_an_alignment_are_found_and_keep_their_gaps(store, every):
    rng = random.Random(every)
    rows = [mutated(rng, GENOME[:40_000], 40) + substituted(rng, GENOME[40_000:], 60) for _ in range(2)]
    put(store, [(f"r{i}", b"-".join(row[at:at + every] for at in range(0, len(row), every)))
                for i, row in enumerate(rows)])
    found = [sequence for _, sequence in locus(store)]
    assert [sequence.replace(b"-", b"") for sequence in found] == [row[-50_000:-49_000] for row in rows]
    assert all(b"-" in sequence for sequence in found)
