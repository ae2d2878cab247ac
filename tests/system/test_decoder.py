"""The decoder that was written from the format's pages gives back what the program stored."""
import json
import random
import subprocess
import sys
from pathlib import Path

import lmdb
import pytest

from genomes import bases, fasta, mutated, other_strand, write
from program import Store, run

TESTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TESTS))

from decoder import Archive, FormatError  # noqa: E402
from decoder.containers import EXTERNAL, JOINS, REMOVED  # noqa: E402
from decoder.objects import read_manifest  # noqa: E402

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


def filled(folder, contents, *options):
    """A store with the first file as its reference and the others as its samples."""
    store = Store(folder / "store")
    reference, *samples = (write(folder / f"{name}.fa", content) for name, content in contents.items())
    store.run("add-ref", *ONE_THREAD, reference, *options)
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


@pytest.mark.parametrize("codec", ["raw", "zstd", "bwt", "text", "names"])
def test_headers(tmp_path, codec):
    round_trip(tmp_path, fasta(contigs(random.Random(4), 40)), f"hdr={codec}")


@pytest.mark.parametrize("codec", ["zstd", "text", "names"])
def test_headers_with_a_primer(tmp_path, codec):
    rng, store = random.Random(5), Store(tmp_path / "store")
    chromosome = (b"chr", bases(rng, 5000))
    store.run("add-ref", *ONE_THREAD, write(tmp_path / "ref.fa", fasta([chromosome, *contigs(rng, 25)])))
    content = fasta([chromosome, *contigs(rng, 8), ("caf\u00e9".encode() + b" x1" * 40, b"ACGT")])
    file = forced(tmp_path, content, f"hdr={codec}", options=("--store", store.path, "--ref", "ref"))
    assert Archive(file, Archive(store.path)).get("x") == content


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


@pytest.mark.parametrize("level", ["fast", "default"])
def test_cohort(tmp_path, level):
    contents = relatives(random.Random(8), 10)
    store = filled(tmp_path, contents, "--level", level)
    assert {"nuc=model", "case=model", "extra=model"} <= codecs_of(store.json("info", "s9"))
    assert any(codec.startswith("literals=") for codec in codecs_of(store.json("info", "s0")))
    for path in store.path, exported(store):
        cohort = checked(path, contents).cohorts[1]
        assert len(cohort.source.parts) > 3 and cohort.panel.lanes > 3 and cohort.panel.junctions


def test_samples_lean_on_a_removed_one(tmp_path):
    contents = relatives(random.Random(9), 4)
    store = filled(tmp_path, contents)
    store.run("rm", "s0")
    del contents["s0"]
    removed = checked(store.path, contents).items[2]
    assert removed.flags & REMOVED and removed.flags & JOINS and removed.pooled
    checked(exported(store), contents)
    store.run("compact", *ONE_THREAD)
    checked(store.path, contents)


def test_a_full_panel_turns_over(tmp_path):
    rng = random.Random(10)
    genomes = [bases(rng, 6000)]
    for i in range(72):
        own = mutated(rng, rng.choice(genomes[-20:]), 120 if i == 66 else 8)
        genomes.append(own[:3000] + other_strand(own[3000:3400]) + own[3400:] if i % 16 == 5 else own)
    contents = {f"g{i}": fasta([(b"genome %d" % i, genome)]) for i, genome in enumerate(genomes)}
    store = filled(tmp_path, contents)
    for path in store.path, exported(store):
        archive = checked(path, contents)
        joined = sum(bool(item.flags & JOINS) for item in archive.items.values())
        assert joined > 64 and archive.cohorts[1].panel.lanes == joined - 32


def test_many_blocks_and_slabs(tmp_path):
    rng = random.Random(11)
    left, right, novel = masked(rng, genes(rng, 3000), 4) + b"A", genes(rng, 3000) + b"cc", bases(rng, 1203)
    contents = {"ref": fasta([(b"a", left + BLOCK_OF_N + right)])}
    for name in "s0", "s1":
        contents[name] = fasta([(b"a", mutated(rng, right, 9) + BLOCK_OF_N + novel),
                                (b"b", BLOCK_OF_N + other_strand(mutated(rng, left, 9)))])
    store = filled(tmp_path, contents)
    assert [store.json("info", name)["blocks"] for name in contents] == [2, 3, 3]
    for path in store.path, exported(store):
        archive = checked(path, contents)
        blocks, slabs = read_manifest(archive.items[1])
        assert len(slabs) == 1 and all(block.in_slab for block in blocks)
        assert archive.items[2].pooled == len(novel) and not archive.items[3].pooled


def test_slabs_of_two_alphabets(tmp_path):
    rng = random.Random(16)
    sequences = [bases(rng, 1001), bytes(rng.choices(b"ACDEFGHIKLMNPQRSTVWY", k=1001)), bases(rng, 1002)]
    content = fasta([(b"x" * len(BLOCK_OF_N), sequence) for sequence in sequences])
    blocks, slabs = read_manifest(round_trip(tmp_path, content, "nuc=zstd", "hdr=zstd"))
    assert [block.bits for block in blocks if block.in_slab] == [2, 8, 2] and len(slabs) == 3


def test_a_block_without_a_script_joins_the_pool(tmp_path):
    rng = random.Random(17)
    known, novel = bases(rng, 4001), b"NNN" + gapped(rng, masked(rng, bases(rng, 3002), 5), 3) + b"NN"
    contents = {"ref": fasta([(b"a", known)]), "s0": fasta([(b"b", novel)]),
                "s1": fasta([(b"b", mutated(rng, novel, 9)), (b"a", known)]),
                "s2": fasta([(b"c", known[:500] + other_strand(novel))])}
    store = filled(tmp_path, contents)
    assert ["nuc=model" in codecs_of(store.json("info", name)) for name in contents] == [False, False, True, True]
    assert [bool(item.pooled) for item in checked(store.path, contents).items.values()] == [True, True, False, False]


def test_insertions_at_one_place_are_in_order(tmp_path):
    rng = random.Random(18)
    left, middle, right = (b"C" + bases(rng, 2000) + b"C" for _ in range(3))
    short, long = ([b"A" + bases(rng, length - 2) + b"A" for _ in range(5)] for length in (16, 17))
    contents = {"ref": fasta([(b"a", left + middle + right)])}
    for i in range(12):
        contents[f"s{i}"] = fasta([(b"a", left + rng.choice(short) + middle + rng.choice(long) + right)])
    sites = checked(filled(tmp_path, contents).path, contents).cohorts[1].panel.sites
    lengths = [len(site.inserted) for site in sites]
    assert lengths.count(16) > 2 and lengths.count(17) > 2


def test_two_references_and_a_sample_with_neither(tmp_path):
    rng, store, contents = random.Random(12), Store(tmp_path / "store"), {}
    genomes = {"a": bases(rng, 300_000), "b": bases(rng, 4000)}
    for name, command in [("a", ["add-ref"]), ("b", ["add-ref"]), ("a1", ["put"]), ("b1", ["put"]),
                          ("b2", ["put", "--no-ref"]), ("a2", ["put"])]:
        genomes[name[0]] = mutated(rng, genomes[name[0]], 30)
        contents[name] = fasta([(name.encode(), genomes[name[0]])])
        store.run(*command, *ONE_THREAD, write(tmp_path / f"{name}.fa", contents[name]))
    assert [item.reference for item in checked(store.path, contents).items.values()] == [0, 0, 1, 2, 0, 1]
    file = exported(store)
    assert file.stat().st_size > 65536 + 17
    archive = Archive(file)
    assert {name: archive.get(name) for name in archive.names()} == contents


def test_command_line_and_an_external_reference(tmp_path):
    contents = relatives(random.Random(13), 2)
    content = contents.pop("s1")
    store = filled(tmp_path, contents, "--level", "fast")
    file = compressed(tmp_path, content, "--store", store.path, "--ref", "ref", codecs=["nuc=model"])
    assert Archive(file).items[1].flags & EXTERNAL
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
