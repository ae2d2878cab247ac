"""seed.py FOLDER writes a corpus for each fuzzer, from simulated genomes and what the program makes of them."""
import gzip
import random
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
from genomes import bases, fasta, fastq, mutated, other_strand  # noqa: E402
from program import Store, run  # noqa: E402

GOLDEN = Path(__file__).resolve().parents[1] / "golden"


def cohorts(rng, reference, genome, level):
    """The export after each sample. They have donors, shared sequence, masks, contigs, layers and lessons."""
    with tempfile.TemporaryDirectory() as folder:
        store, gene = Store(Path(folder, "store")), bases(rng, 450)
        store.run("add-ref", "-", "--name", "ref", "--level", level, input=fasta([(b"chr", reference)]))
        for i in range(8):
            genome = mutated(rng, genome, 60 if i == 2 else 8)
            records = [(b"c1 of %d" % i, genome[:500] + gene + other_strand(genome[500:]))]
            records += [(b"c2 of %d" % i, mutated(rng, genome[:300] + b"N" * 20 + genome[320:600], 4))] * (i // 3)
            store.run("put", "-", "--name", f"s{i}", "--level", "max" if i == 2 else "default",
                      input=fastq(rng, [60] * 9, genome=genome) if i == 7 else fasta(records))
            yield store.run("export", "--all", "-o", "-")


def archives(rng, genome, texts):
    yield from cohorts(rng, genome, genome, "fast")
    # Lanes have another form where the reference is large. This one is, and yet fits into one chunk.
    yield from cohorts(rng, genome[:600] + bases(rng, 300) * 900 + genome[600:], genome.upper(), "default")
    yield from (file.read_bytes() for file in sorted(GOLDEN.glob("*.hec")) if not file.name.startswith("long-"))
    yield from (file.read_bytes() for file in sorted(GOLDEN.glob("format2/*.hec")) if file.stat().st_size < 20_000)
    for text in texts:
        yield run("compress", "-", input=text)
    for choice in "nuc=repeats nuc=markov nuc=neural hdr=names qual=binned qual=neural case=raw extra=raw".split():
        yield run("compress", "-", "--codec", choice, input=texts[1])
    yield run("compress", "-", input=fasta([(b"a", b"ACGT" + b"N" * 9_000_000 + b"ACGT")]))


def rows():
    """A header, and an item's name, change, line and piece."""
    one = (1).to_bytes(8, "big")
    pairs = [(b"H", b"\2\2"), (b"Nx", b"\1" + one), (b"V" + one, b"\3\0" + one + b"y"),
             (b"o" + one + b"\xff" * 8, b"\0\x40\0\0\5\1\1\1\0" + one + b"\0\0x"), (b"o" + one + one, b"?")]
    return b"".join(bytes([len(key), len(value)]) + key + value for key, value in pairs)


def main(folder):
    rng = random.Random(1)
    genome = bases(rng, 700) + b"NNNN" + bases(rng, 300).lower() + bases(rng, 200)
    texts = [fasta([(b"a b", genome), (b"c", b"MKV*")]), fastq(rng, [30, 0, 45] * 4, True, genome[650:800]),
             fasta([(b"w", genome[:200])]).decode().replace("\n", "\r\n").encode("utf-16")]
    corpora = {"split": [bytes([i * 41]) + text for i, text in enumerate([*texts, gzip.compress(texts[0])])],
               "region": [b"chr:1,000-2k", b"{chr:1}:5", b"a:1-2:-3", b"{{b}}:1.5e3"],
               "codec": [bytes([codec, 132 + width, 9, 0]) + text[:150] * 2 + b"\n"
                         for codec in range(17) for width in range(3) for text in texts[:2]],
               "archive": archives(rng, genome, texts),
               "mend": [rows(), *(run("compress", "-", "--parity", 40, input=text) for text in texts)]}
    for name, seeds in corpora.items():
        Path(folder, name).mkdir(parents=True, exist_ok=True)
        for i, seed in enumerate(seeds):
            Path(folder, name, f"seed{i}").write_bytes(seed)


if __name__ == "__main__":
    main(sys.argv[1])
