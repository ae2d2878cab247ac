"""The decoder that was written from the format's pages gives back what the program stored."""
import csv
import hashlib
import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

import lmdb
import pytest

from genomes import bases, fasta, fastq, mutated, other_strand, write
from program import Store, run

TESTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TESTS))

from decoder import Archive, FormatError  # noqa: E402
from decoder.family import SMALL_REFERENCE, owner_of, window_size  # noqa: E402
from decoder.items import EXTERNAL, FORMAT_2, JOINS, REMOVED  # noqa: E402
from decoder.lessons import GROUPS, keys_of_group  # noqa: E402
from decoder.nodes import NodeDecoder  # noqa: E402
from decoder.objects import read_manifest  # noqa: E402
from decoder.trails import BARE, COPY, CUT, FILL, RUN  # noqa: E402

GOLDEN = TESTS / "golden"
OF_MANY_BLOCKS = {("head", "blocks"), ("head", "has_trail"), ("trail", "block")}
ONE_THREAD = "--threads", 1
BLOCK_OF_N = b"N" * (4 << 20)


def decoder(*words):
    return subprocess.run([sys.executable, "-B", "-m", "decoder", *words], cwd=TESTS, capture_output=True)


def codecs_of(info):
    return {f"{stream['stream']}={stream['codec']}" for stream in info["streams"]}


def compressed(folder, content, *options, codecs=()):
    """A .hec file whose item `x` is known to use these codecs."""
    file = folder / "x.hec"
    run("compress", *ONE_THREAD, write(folder / "x.fa", content), "-o", file, *options)
    assert set(codecs) <= codecs_of(json.loads(run("info", "--file", file, "x", "--json")))
    return file


def forced(folder, content, *codecs, options=()):
    return compressed(folder, content, *options, *(f"--codec={codec}" for codec in codecs), codecs=codecs)


def round_trip(folder, content, *codecs):
    archive = Archive(forced(folder, content, *codecs))
    assert archive.get("x") == content
    return archive.items[1]


def filled(folder, contents, *options, reference_level="fast"):
    """A store with the first file as its reference and the others as its samples."""
    store = Store(folder / "store")
    reference, *samples = (write(folder / f"{name}.fa", content) for name, content in contents.items())
    store.run("add-ref", *ONE_THREAD, reference, "--level", reference_level)
    store.run("put", *ONE_THREAD, "--ref", reference.stem, *samples, *options)
    return store


def exported(store):
    file = store.path.with_suffix(".hec")
    store.run("export", *ONE_THREAD, "--all", "-o", file)
    return file


def checked(path, contents):
    archive = Archive(path)
    assert list(archive.names()) == list(contents)
    for name, content in contents.items():
        assert archive.get(name) == content, name
    return archive


def recorded(folder, column):
    rows = csv.DictReader((folder / "checksums.tsv").read_text().splitlines(), delimiter="\t")
    return {row[column]: row["sha256"] for row in rows}


def sha256(text):
    return hashlib.sha256(text).hexdigest()


def legs_of(lanes):
    return [leg for lane in lanes.values() for trail in lane.trails.values() for leg in trail.legs]


def genes(rng, count):
    """Bases with a biased choice of codons, on both strands."""
    codons = [bases(rng, 3) for _ in range(40)]
    made = [b"".join(rng.choices(codons, k=100)) for _ in range(count // 300)]
    return b"".join(other_strand(gene) if rng.random() < 0.5 else gene for gene in made)


def repetitive(rng, count):
    unit = genes(rng, count // 4)
    copies = [mutated(rng, unit, len(unit) // rate) for rate in (12, 50, 200)]
    return unit + copies[0] + other_strand(copies[1]) + copies[2]


def contigs(rng, count):
    return [(b"NODE_%d_length_%d_cov_%.2f scaffold%04d %s" % (i + 1, rng.randrange(5000), rng.uniform(1, 40), 3 * i,
                                                              rng.choice([b"Escherichia coli", b"plasmid pX1"])),
             bases(rng, rng.randrange(1, 30))) for i in range(count)]


def masked(rng, sequence, count):
    """With this many stretches in lower case."""
    out = bytearray(sequence)
    for _ in range(count):
        at, length = rng.randrange(len(out)), rng.randrange(1, 200)
        out[at:at + length] = out[at:at + length].lower()
    return bytes(out)


def gapped(rng, sequence, count):
    """With this many runs of letters that are not bases, in place of bases or between them."""
    out = bytearray(sequence)
    for _ in range(count):
        at, gap = rng.randrange(len(out)), rng.choice([b"N" * rng.randrange(2, 90), b"N" * 100, b"n" * 7, b"R", b"Y"])
        out[at:at + rng.choice([0, len(gap)])] = gap
    return bytes(out)


def slipped(rng, sequence, motifs):
    """With some of the tandem repeats of these motifs made longer or shorter."""
    for motif in rng.sample(motifs, 3):
        sequence = sequence.replace(motif * 8, motif * rng.choice([5, 6, 7, 9, 10, 12]), 1)
    return sequence


def relatives(rng, count):
    """A reference, and samples that descend from each other, swap genes and are cut into contigs in their own ways."""
    motifs = [b"A", b"T", b"CA", b"GAT", b"TTAG", b"ACGGC", b"TTAGGG"]
    chromosome = b"".join(bases(rng, 3000) + motif * 8 for motif in motifs)
    lineages = [gapped(rng, masked(rng, chromosome, 30), 8)]
    mobile = [gapped(rng, masked(rng, bases(rng, 1501), 3), 1) for _ in range(3)]
    contents = {"ref": fasta([(b"chr1 Simulated organism, complete genome", lineages[0]), (b"p", bases(rng, 1001))])}
    for i in range(count):
        own = slipped(rng, mutated(rng, rng.choice(lineages[-3:]), rng.choice([20, 100, 400])), motifs)
        a, b, c = sorted(rng.sample(range(len(own)), 3))
        own = own[:a] + rng.choice(mobile) + own[a:b] + bases(rng, rng.choice([5, 20, 300])) + own[b:]
        own = own[:c] + other_strand(own[c:c + 700]) + own[c + 700 + rng.choice([0, 90]):]
        lineages.append(gapped(rng, masked(rng, own, 3), 2))
        cut = rng.randrange(len(own))
        parts = [other_strand(part) if rng.random() < 0.5 else part for part in (own[:cut], lineages[-1][cut:])]
        contents[f"s{i}"] = fasta([(b"chr%d Simulated organism, isolate %d" % (n, i), part)
                                   for n, part in enumerate(parts)], 70)
    return contents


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


@pytest.mark.parametrize("codec", ["raw", "zstd", "bwt", "light", "repeats", "tiles"])
def test_bases(tmp_path, codec):
    round_trip(tmp_path, fasta([(b"a", repetitive(random.Random(1), 21_600))]), f"nuc={codec}")


@pytest.mark.parametrize("count", [37, 3000])
def test_light_sizes_itself_by_the_count(tmp_path, count):
    round_trip(tmp_path, fasta([(b"a", repetitive(random.Random(2), 3600)[:count])]), "nuc=light")


@pytest.mark.parametrize("count", [37, 2001, 150_003])
def test_tiles_size_their_model_by_the_count(tmp_path, count):
    rng = random.Random(19)
    sequence = bytes(rng.choices(b"AAATTTCG", k=1500)) + repetitive(rng, 60_000) + genes(rng, 90_000)
    round_trip(tmp_path, fasta([(b"a", sequence[:count])]), "nuc=tiles")


def test_bwt_of_two_segments(tmp_path):
    round_trip(tmp_path, fasta([(b"a", genes(random.Random(3), 270_000))]), "nuc=bwt")


@pytest.mark.parametrize("codec", ["raw", "zstd", "bwt", "text", "names", "lines"])
def test_headers(tmp_path, codec):
    round_trip(tmp_path, fasta(contigs(random.Random(4), 40)), f"hdr={codec}")


@pytest.mark.parametrize("codec", ["zstd", "text", "names", "lines"])
def test_headers_are_primed_with_the_title(tmp_path, codec):
    rng, store = random.Random(5), Store(tmp_path / "store")
    chromosome = (b"chr", bases(rng, 5000))
    store.run("add-ref", *ONE_THREAD, write(tmp_path / "ref.fa", fasta([chromosome, *contigs(rng, 25)])))
    content = fasta([chromosome, *contigs(rng, 8), ("caf\u00e9".encode() + b" x1" * 40, b"ACGT")])
    file = forced(tmp_path, content, f"hdr={codec}", options=("--store", store.path, "--ref", "ref"))
    archive = Archive(file, Archive(store.path))
    assert archive.get("x") == content and archive.items[2].title == b"chr\n"


@pytest.mark.parametrize("codec", ["raw", "zstd", "model"])
def test_case_and_holes(tmp_path, codec):
    rng = random.Random(6)
    content = fasta([(b"a", b"NN" + gapped(rng, masked(rng, bases(rng, 20_000), 40), 15) + b"aNN")])
    round_trip(tmp_path, content, f"case={codec}", f"extra={codec}")


@pytest.mark.parametrize("alphabet, letters", enumerate([b"ACGT", b"ACGU", b"ACGTRYSWKMBDHVN-", b"ACGURYSWKMBDHVN-",
                                                         b"ACDEFGHIKLMNPQRSTVWY*"]))
@pytest.mark.parametrize("codec", ["raw", "bwt"])
def test_alphabets(tmp_path, alphabet, letters, codec):
    rng = random.Random(7)
    item = round_trip(tmp_path, fasta([(b"a", masked(rng, bytes(rng.choices(letters, k=1501)), 3))]), f"nuc={codec}")
    assert item.object[0] & 7 == alphabet


@pytest.mark.parametrize("text, encoding", [(1, "utf-16-le"), (2, "utf-16-be")])
def test_utf16(tmp_path, text, encoding):
    content = "\ufeff>caf\u00e9 \U0001F9EC \ud800 \udc00\r\n" + "ACGTTGCA\r\n" * 30
    item = round_trip(tmp_path, content.encode(encoding, "surrogatepass") + b"\xff")
    assert item.object[0] >> 3 & 3 == text


@pytest.mark.parametrize("content", [
    b"",
    b">only a header",
    b">a\rACGT\rAC\r>b\r\nACGT\r\nA\r\n>c\nACGT",
    b";comment\n>a\n\n\nACGTAC\nAC\nACGTACGT\n\n>b\n>c\nNNNN\n",
    b">blocks\n" + b"ACGTACGTAC GGGTACGTAC\tACGTATTTAC\n" * 9 + b"ACGTACGTAC GG\n",
], ids=["empty", "header", "line ends", "ragged", "columns"])
def test_layouts(tmp_path, content):
    round_trip(tmp_path, content)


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


def test_a_file_of_several_pages(tmp_path):
    rng = random.Random(10)
    genomes = [bases(rng, 600)]
    for _ in range(520):
        genomes.append(mutated(rng, rng.choice(genomes[-20:]), 2))
    contents = {f"g{i * 7919 % 1009}": fasta([(b"genome %d" % i, genome)]) for i, genome in enumerate(genomes)}
    lanes = checked(exported(filled(tmp_path, contents)), contents).lanes[1]
    assert sum(bool(lane.item.donors) for lane in lanes.values()) > 256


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


@pytest.mark.parametrize("plus_name", [False, True])
def test_reads_have_scripts_against_the_bare_reference(tmp_path, plus_name):
    rng = random.Random(23)
    contents = relatives(rng, 2)
    store = filled(tmp_path, contents)
    genome = b"".join(line for line in contents["s1"].splitlines() if not line.startswith(b">"))
    reads = fastq(rng, [150] * 20 + [90, 200, 151], plus_name, genome)
    file = compressed(tmp_path, reads, "--store", store.path, "--ref", "ref", "--codec=qual=zstd", codecs=["nuc=model"])
    assert Archive(file, Archive(store.path)).get("x") == reads


def test_slabs_of_two_alphabets(tmp_path):
    rng = random.Random(16)
    sequences = [bases(rng, 1001), bytes(rng.choices(b"ACDEFGHIKLMNPQRSTVWY", k=1001)), bases(rng, 1002)]
    content = fasta([(b"x" * len(BLOCK_OF_N), sequence) for sequence in sequences])
    blocks, slabs = read_manifest(round_trip(tmp_path, content, "nuc=zstd", "hdr=zstd"))
    assert [block.bits for block in blocks if block.in_slab] == [2, 8, 2] and len(slabs) == 3


def test_two_references_and_a_sample_with_neither(tmp_path):
    rng, store, contents = random.Random(12), Store(tmp_path / "store"), {}
    genomes = {"a": bases(rng, 40_000), "b": bases(rng, 4000)}
    for name, command in [("a", ["add-ref"]), ("b", ["add-ref"]), ("a1", ["put"]), ("b1", ["put"]),
                          ("b2", ["put", "--no-ref"]), ("a2", ["put"])]:
        genomes[name[0]] = mutated(rng, genomes[name[0]], 30)
        contents[name] = fasta([(name.encode(), genomes[name[0]])])
        store.run(*command, *ONE_THREAD, write(tmp_path / f"{name}.fa", contents[name]))
    assert [item.reference for item in checked(store.path, contents).items.values()] == [0, 0, 1, 2, 0, 1]
    file = exported(store)
    assert file.stat().st_size > 8192
    archive = Archive(file)
    assert {name: archive.get(name) for name in archive.names()} == contents


def test_command_line_and_an_external_reference(tmp_path):
    contents = relatives(random.Random(13), 2)
    content = contents.pop("s1")
    store = filled(tmp_path, contents, "--level", "fast")
    file = compressed(tmp_path, content, "--store", store.path, "--ref", "ref")
    assert Archive(file).items[1].flags & EXTERNAL and Archive(file).items[2].lane_size
    assert decoder(store.path, "s0").stdout == contents["s0"]
    assert decoder(file, "--store", store.path).stdout == content
    refused = decoder(file)
    assert refused.returncode == 1 and b"needs a store that has the reference 'ref'" in refused.stderr


def test_an_unknown_codec_is_refused(tmp_path):
    file = forced(tmp_path, fasta([(b"a", bases(random.Random(14), 500))]), "nuc=markov")
    with pytest.raises(FormatError, match="codec 6 is not supported"):
        Archive(file).get("x")


def test_damage_is_noticed(tmp_path):
    store = filled(tmp_path, relatives(random.Random(15), 1), "--level", "fast")
    file = exported(store)
    damaged = bytearray(file.read_bytes())
    damaged[100] ^= 1
    with pytest.raises(FormatError, match="chunk 0 fails its checksum"):
        Archive(write(file, damaged))
    with lmdb.open(str(store.path)) as database, database.begin(write=True) as transaction:
        transaction.put(b"Ns0", b"\1" + transaction.get(b"Ns0")[1:])
    with pytest.raises(FormatError, match="fails its checksum"):
        Archive(store.path)


@pytest.mark.parametrize("name", recorded(GOLDEN / "format1", "file"))
def test_cohorts_of_format_1(name):
    file = GOLDEN / "format1" / name
    archive = Archive(file)
    for get in archive.get, lambda item: run("get", "--file", file, item):
        assert sha256(b"".join(map(get, archive.names()))) == recorded(file.parent, "file")[name]


@pytest.mark.parametrize("name", ["nuc-raw", "nuc-zstd", "nuc-bwt", "nuc-light", "nuc-repeats", "marks-as-bytes", "rna",
                                  "layout", "utf16le", "utf16be", "reads-wrapped", "external"])
def test_single_files_of_format_1(name):
    text = Archive(GOLDEN / f"{name}.hec", Archive(GOLDEN / "store")).get("stdin")
    assert sha256(text) == recorded(GOLDEN, "file")[f"{name}.hec"]


def test_a_store_of_both_formats(tmp_path):
    store, rng = Store(Path(shutil.copytree(GOLDEN / "store", tmp_path / "store"))), random.Random(24)
    genome, contents = b"".join(store.run("get", "v69").splitlines()[1:]), {}
    for name in "new0", "new1", "new2":
        genome = mutated(rng, genome, 5)
        contents[name] = fasta([(b"v", genome)])
        store.run("put", *ONE_THREAD, "--ref", "virus", write(tmp_path / f"{name}.fa", contents[name]))
    archive, checksums = Archive(store.path), recorded(GOLDEN, "name")
    assert {name: archive.get(name) for name in contents} == contents
    for name in "ref", "s0", "s1", "s3", "s4", "virus", "v0", "v62", "v69":
        assert sha256(archive.get(name)) == checksums[name], name

    virus, items = archive.names()["virus"], archive.items.values()
    assert [item.name for item in items if item.flags & FORMAT_2] == list(contents)
    assert any(item.flags & REMOVED and item.flags & JOINS and item.pooled for item in items)
    joined = sum(item.reference == virus and item.flags & (JOINS | FORMAT_2) == JOINS for item in items)
    assert joined > 64 and archive.cohorts[virus].panel.lanes == joined - 32


def test_the_files_that_samples_came_from(tmp_path):
    store = filled(tmp_path, {name: fasta([(b"x", bases(random.Random(name), 500))]) for name in ("ref", "a", "b")})
    store.run("put", "-", "--name", "piped", input=b">x\nACGT\n")
    store.run("mv", "b", "c")
    for path in store.path, exported(store):
        assert [item.file() for item in Archive(path).items.values()] == ["ref.fa", "a.fa", "b.fa", ""]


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


@pytest.mark.parametrize("size, percent", [(100, 2), (700_000, 1), (60_000, 30)])
def test_parity(tmp_path, size, percent):
    content = fasta([(b"x", bases(random.Random(size), size))])
    assert Archive(forced(tmp_path, content, "nuc=raw", options=("--parity", percent))).get("x") == content
