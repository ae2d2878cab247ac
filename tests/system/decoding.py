"""What the tests of the second decoder share. Importing this puts that decoder on the path."""
import csv
import hashlib
import json
import sys
from pathlib import Path

from genomes import bases, fasta, mutated, other_strand, write
from program import Store, run

TESTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TESTS))

from decoder import Archive  # noqa: E402

GOLDEN = TESTS / "golden"
ONE_THREAD = "--threads", 1
BLOCK_OF_N = b"N" * (4 << 20)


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


def genes(rng, count):
    """Bases with a biased choice of codons, on both strands."""
    codons = [bases(rng, 3) for _ in range(40)]
    made = [b"".join(rng.choices(codons, k=100)) for _ in range(count // 300)]
    return b"".join(other_strand(gene) if rng.random() < 0.5 else gene for gene in made)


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
