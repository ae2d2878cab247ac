"""The decoder that was written from the format's pages reads stores and .hec files, of both formats."""
import random
import shutil
import subprocess
import sys
from pathlib import Path

import lmdb
import pytest

from decoding import (GOLDEN, ONE_THREAD, TESTS, checked, compressed, exported, filled, forced, recorded, relatives,
                      sha256)
from genomes import bases, fasta, mutated, write
from program import Store, run

from decoder import Archive, FormatError
from decoder.items import EXTERNAL, FORMAT_2, JOINS, REMOVED


def decoder(*words):
    return subprocess.run([sys.executable, "-B", "-m", "decoder", *words], cwd=TESTS, capture_output=True)


def test_a_file_of_several_pages(tmp_path):
    rng = random.Random(10)
    genomes = [bases(rng, 600)]
    for _ in range(520):
        genomes.append(mutated(rng, rng.choice(genomes[-20:]), 2))
    contents = {f"g{i * 7919 % 1009}": fasta([(b"genome %d" % i, genome)]) for i, genome in enumerate(genomes)}
    lanes = checked(exported(filled(tmp_path, contents)), contents).lanes[1]
    assert sum(bool(lane.item.donors) for lane in lanes.values()) > 256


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
                                  "layout", "utf16le", "utf16be", "external", "nuc-rans-o1", "iupac-rna", "protein"])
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


@pytest.mark.parametrize("size, percent", [(100, 2), (700_000, 1), (60_000, 30)])
def test_parity(tmp_path, size, percent):
    content = fasta([(b"x", bases(random.Random(size), size))])
    assert Archive(forced(tmp_path, content, "nuc=raw", options=("--parity", percent))).get("x") == content
