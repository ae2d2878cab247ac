"""Random cohorts come back, whole and by region, however they got where they are."""
import os
import random

import pytest

from cohorts import LARGE, SMALL, Cohort, assembled, descendant, has_regions, joined
from genomes import bases, fasta, fastq, mutated, write
from program import Store

# More than CI has time for can be asked for by hand.
SEEDS = range(int(os.environ.get("HECATE_SEEDS", "3")))


def holds(store, cohort, files, rng, *source):
    assert store.run("get", "--all", *source) == joined(files)
    for file in rng.sample(files, min(len(files), 6)):
        assert store.run("get", file.stem, *source) == file.read_bytes()
        assert has_regions(store, file.stem, cohort.records[file.stem], rng, *source), file.stem
    store.run("verify", *source)


@pytest.mark.parametrize("size", [SMALL, LARGE])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_cohort_comes_back_after_put_export_import_and_compact(store, tmp_path, seed, size):
    cohort, rng = Cohort(tmp_path, seed, size, 40), random.Random(seed)
    files = cohort.samples
    store.run("add-ref", cohort.reference, "--level", ["default", "fast", "high"][seed % 3])
    store.run("put", *files[:26])
    store.run("put", *files[26:32], "--level", "fast", "--no-verify")
    store.run("put", *files[32:], "--level", "high")
    store.drop_cache()
    holds(store, cohort, files, rng)

    some = sorted(rng.sample(files, 12), key=files.index)
    store.run("export", *(file.stem for file in some), "-o", tmp_path / "some.hec")
    holds(store, cohort, some, rng, "--file", tmp_path / "some.hec")

    gone = rng.sample(files, 4)
    store.run("rm", *(file.stem for file in gone))
    kept = [file for file in files if file not in gone]
    store.run("export", "--all", "-o", tmp_path / "all.hec")
    holds(store, cohort, kept, rng, "--file", tmp_path / "all.hec")
    store.run("compact")
    store.run("put", *gone)
    holds(store, cohort, kept + gone, rng)

    other = Store(tmp_path / "other")
    other.run("import", tmp_path / "some.hec", tmp_path / "all.hec")
    other.run("put", *gone)
    holds(other, cohort, list(dict.fromkeys(some + kept + gone)), rng)


@pytest.mark.parametrize("size", [SMALL, LARGE])
@pytest.mark.parametrize("level", ["fast", "default", "high", "max"])
def test_a_file_made_against_a_reference_comes_back_at_each_level(store, tmp_path, size, level):
    cohort, archive = Cohort(tmp_path, 4, size, 8), tmp_path / "one.hec"
    store.run("add-ref", cohort.reference)
    store.run("put", *cohort.samples[4:7], "--level", level)
    store.run("compress", cohort.samples[7], "--ref", "s-ref", "--level", level, "-o", archive)
    assert store.run("decompress", archive) == cohort.samples[7].read_bytes()
    assert has_regions(store, "s7", cohort.records["s7"], random.Random(1), "--file", archive)
    store.run("import", archive)
    assert store.run("get", "--all") == joined(cohort.samples[4:])


@pytest.mark.parametrize("size", [262_143, 262_144, 262_145])
def test_a_reference_at_the_limit_of_small_ones(store, tmp_path, size):
    cohort = Cohort(tmp_path, 3, size, 6)
    store.run("add-ref", cohort.reference)
    store.run("put", *cohort.samples)
    holds(store, cohort, cohort.samples, random.Random(size))


@pytest.mark.parametrize("size, count", [(SMALL, 30), (SMALL, 500), (LARGE, 4), (LARGE, 20)])
def test_many_genomes_in_one_file(store, tmp_path, size, count):
    rng = random.Random(count)
    genome = bases(rng, size)
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"chr", genome)])))
    variants = [descendant(rng, genome) for _ in range(8)]
    for name in "ab":
        records = [(b"g%d" % i, descendant(rng, rng.choice(variants), 1)) for i in range(count)]
        file = write(tmp_path / f"{name}.fa", fasta(records))
        store.run("put", file)
        assert store.has(file) and has_regions(store, name, rng.sample(records, 4), rng)
        assert store.stored_size(name) < size * count / 40


def test_samples_of_several_blocks(store, tmp_path):
    rng = random.Random(5)
    genome, records = bases(rng, 4_500_000), {}
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"chr", genome)])), "--level", "fast")
    for name in "abc":
        genome = mutated(rng, descendant(rng, genome, 60), 500)
        records[name] = assembled(rng, genome + b"N" * 4_300_000 * (name == "b") + genome[:9000])
    files = [write(tmp_path / f"{name}.fa", fasta(records[name])) for name in records]
    store.run("put", *files)
    assert store.json("info", "c")["blocks"] > 1
    for words in ("verify",), ("rm", "a"), ("compact", "--drop-cache"):
        store.run(*words)
        assert store.has(*files[1:]) and all(has_regions(store, name, records[name], rng) for name in "bc")


@pytest.mark.parametrize("size", [SMALL, LARGE])
def test_what_is_no_genome_goes_through_a_wave_beside_those_that_are(store, tmp_path, size):
    cohort, rng = Cohort(tmp_path, 6, size, 40), random.Random(6)
    genome = cohort.genomes[0]
    odd = [b"", b">", b">only a header\n", b">a\n\n>b\n>c\nA", b">n\n" + b"N" * 5000, b">p\nMKVLAWYQE*\n",
           fasta([(b"rna", genome.replace(b"T", b"U"))]), fasta([(b"h" * 300, genome)]), fasta([(b"x", genome)]),
           fasta([(b"crlf", genome)]).replace(b"\n", b"\r\n"), fasta([(b"wide", genome)]).decode().encode("utf-16"),
           b";note\n" + fasta([(b"x", genome[:500])]) + b";another\n" + genome[500:900], fasta([(b"x", genome)], 1),
           fastq(rng, [100] * 300, genome=genome), fastq(rng, [3000, 0, 900], True, genome),
           fasta([(b"stranger", bases(rng, 9000))]), fasta([(b"t%d" % i, genome[i:i + 3]) for i in range(3000)])]
    files = cohort.samples[:32] + [write(tmp_path / f"odd{i}.fa", text) for i, text in enumerate(odd * 2)]
    files += cohort.samples[32:]
    store.run("add-ref", cohort.reference)
    store.run("put", *files)
    store.run("rm", "s0", "s31", "odd8")
    store.run("compact", "--drop-cache")
    assert store.has(*(file for file in files if file.stem not in ("s0", "s31", "odd8")))
