"""Many references in one store: each sample finds its own, and few are in memory at a time."""
import gzip
import os
import random
import shutil
from pathlib import Path

import pytest

from cohorts import exported, joined
from genomes import bases, fasta, mutated, other_strand, write
from program import Store

# More than go in one wave, and than are probed for want of a sign.
VIRUSES, BACTERIA = 36, 4


class Zoo:
    """Every fourth reference is a strain of the one before."""

    def __init__(self, folder):
        rng, self.genomes, self.folder = random.Random(1), [], folder
        self.store = Store(folder / "store")
        for i in range(VIRUSES + BACTERIA):
            size = rng.randint(2_000, 40_000) if i < VIRUSES else 1_200_000
            before = self.genomes[-1] if i % 4 == 3 else None
            self.genomes.append(mutated(rng, before, len(before) // 200) if before else bases(rng, size))
            self.store.run("add-ref", self.file(f"r{i}", self.genomes[i]))
        order = [i for _ in range(3) for i in rng.sample(range(len(self.genomes)), len(self.genomes))]
        self.samples = [self.file(f"{i}-{n}", (other_strand if n % 2 else bytes)(mutated(rng, self.genomes[i], 2)))
                        for n, i in enumerate(order)]

    def file(self, name, genome):
        return write(self.folder / f"{name}.fa", fasta([(name.encode(), genome)]))


@pytest.fixture(scope="module")
def zoo(tmp_path_factory):
    return Zoo(tmp_path_factory.mktemp("zoo"))


@pytest.fixture
def many(zoo, tmp_path):
    return zoo.store.copy(tmp_path / "many")


def chosen(store):
    return {entry["name"]: entry["reference"] for entry in store.json("ls") if entry["kind"] == "sample"}


def assert_each_has_its_own(store, files):
    assert chosen(store) == {file.stem: "r" + file.stem.split("-")[0] for file in files}
    assert store.run("get", "--all") == joined(files)


@pytest.mark.parametrize("way", ["files", "packed", "records"])
def test_each_sample_finds_its_own_strain(zoo, many, tmp_path, way):
    if way == "records":
        many.run("put", "--split-records", "-", input=joined(zoo.samples))
    else:
        many.run("put", *(write(tmp_path / f"{file.name}.gz", gzip.compress(file.read_bytes(), 1))
                          if way == "packed" else file for file in zoo.samples))
    assert_each_has_its_own(many, zoo.samples)


def test_more_files_than_are_picked_ahead(zoo, many, tmp_path):
    rng = random.Random(2)
    files = [zoo.file(f"{i % 7}-late{i}", mutated(rng, zoo.genomes[i % 7], 1)) for i in range(600)]
    assert "1 failure" in many.refusal("put", *files[:255], write(tmp_path / "page.fa", b"<html>\n"), *files[255:])
    assert_each_has_its_own(many, files)


def test_a_gene_and_a_distant_relative_find_theirs(zoo, many):
    rng, bacterium = random.Random(2), zoo.genomes[VIRUSES + 1]
    files = [*(zoo.file(f"{VIRUSES + 1}-gene{at}", bacterium[at:at + 300]) for at in range(0, 1_000_000, 100_000)),
             zoo.file(f"{VIRUSES + 1}-far", mutated(rng, bacterium[:200_000], 25_000))]
    many.run("put", *files)
    assert_each_has_its_own(many, files)


def test_a_sample_that_matches_none_is_stored_with_a_warning(zoo, many):
    files = [zoo.file(f"stranger{size}", bases(random.Random(size), size)) for size in (5_000, 400_000)]
    protein = write(zoo.folder / "protein.fa", b">p\nMKVLEEQWFHPILS\n")
    said = many.says("put", *files, protein)
    assert all(f"{file.stem} shares almost nothing with the reference" in said for file in files)
    assert many.has(*files, protein)


def test_other_references_are_not_loaded(zoo, many):
    for file in [*many.path.glob("cache/bases-*"), *many.path.glob("cache/index-*")]:
        file.unlink()
    many.run("put", zoo.file("5-alone", zoo.genomes[5][10:]))
    assert chosen(many) == {"5-alone": "r5"}
    assert len(list(many.path.glob("cache/bases-*"))) == len(list(many.path.glob("cache/index-*"))) == 1


def test_a_reference_that_comes_or_goes_is_noticed(zoo, many):
    genome = bases(random.Random(3), 20_000)
    many.run("put", zoo.samples[0])
    many.run("add-ref", zoo.file("new", genome))
    many.run("put", zoo.file("first", genome[5:]))
    assert chosen(many)["first"] == "new"
    many.run("rm", "first", "new")
    many.run("compact")
    assert not (many.path / "cache" / "roster").exists()
    assert len(list(many.path.glob("cache/signature-*"))) == len(zoo.genomes)
    assert "shares almost nothing" in many.says("put", zoo.file("second", genome[9:]))


def flip_bytes(pattern):
    def meddle(cache):
        for file in cache.glob(pattern):
            content = bytearray(file.read_bytes())
            for at in range(5, len(content) - 200, 1000):
                content[at] ^= 0x55
            write(file, content)
    return meddle


def spoil_signatures(cache):
    (cache / "roster").unlink()
    flip_bytes("signature-*")(cache)


def block(cache):
    shutil.rmtree(cache)
    write(cache, b"")


def test_threads_and_the_cache_change_no_choice_and_no_byte(zoo, tmp_path):
    results = set()
    for i, meddle in enumerate([Path.stat, shutil.rmtree, flip_bytes("roster"), spoil_signatures, flip_bytes("index-*"),
                                block]):
        store = zoo.store.copy(tmp_path / str(i))
        store.run("put", "-t", i + 1, *zoo.samples[:50])
        meddle(store.path / "cache")
        store.run("put", "-t", i + 1, *zoo.samples[50:])
        results.add(exported(store))
    assert len(results) == 1


def test_cohorts_are_let_go_of_and_that_changes_no_byte(tmp_path):
    """Without a cache, all stay in memory. The last input is a pipe, at which the command can be looked at."""
    rng, first, count = random.Random(4), Store(tmp_path / "first"), 20
    own = []
    for i in range(count):
        genome = bases(rng, 4_000_000)
        first.run("add-ref", "-", "--name", f"r{i}", "--level", "fast", input=b">c\n" + genome)
        own.append(genome[:100_000] + bases(rng, 3_000))
    files = [write(tmp_path / f"{i % count}-{i}.fa", fasta([(b"c", mutated(rng, own[i % count], 5))]))
             for i in range(3 * count)]
    second, pipe = first.copy(tmp_path / "second"), tmp_path / files[-1].stem
    block(second.path / "cache")
    os.mkfifo(pipe)
    mapped = []
    for store in first, second:
        with store.start("put", "-q", *files[:-1], pipe) as putting, open(pipe, "wb") as writing:
            mapped.append(Path(f"/proc/{putting.pid}/maps").read_text().count("/cache/index-"))
            writing.write(files[-1].read_bytes())
        assert putting.returncode == 0
    assert 0 < mapped[0] < count
    assert_each_has_its_own(first, files)
    assert exported(first) == exported(second)
