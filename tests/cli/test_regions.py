"""Regions, against samtools."""
import random
import subprocess

import pytest

from genomes import bases, fasta, mutated, write
from program import Store


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A reference, a sample and a sample without reference, each with records that cross blocks."""
    folder, rng = tmp_path_factory.mktemp("regions"), random.Random(6)
    genome = bases(rng, 4_400_000)
    records = [(b"long one", genome[:4_100_000] + b"N" * 70_000 + genome[4_100_000:].lower() + b"RYn"), (b"one", b"A"),
               (b"chr:1", genome[:900]), (b"chr:1:5-9", genome[900:1000]), (b"one", b"CCCC")]
    files = {"ref": write(folder / "ref.fa", fasta(records)),
             "near": write(folder / "near.fa",
                           fasta([(records[0][0], mutated(rng, records[0][1], 500)), *records[1:]]))}
    store = Store(folder / "store")
    store.run("add-ref", files["ref"], "--level", "fast")
    store.run("put", files["near"])
    store.run("put", files["near"], "--no-ref", "--name", "alone", "--level", "fast")
    return store, files | {"alone": files["near"]}


def faidx(file, *words):
    return subprocess.run(["samtools", "faidx", file, *words], capture_output=True, check=True).stdout


@pytest.mark.parametrize("name", ["ref", "near", "alone"])
@pytest.mark.parametrize("flags", [("-n", "60"), ("-i", "-n", "71")])
def test_regions_are_those_of_samtools(stored, name, flags):
    store, files = stored
    rng = random.Random(7)
    regions = ["one", "{chr:1}:5-9", "{chr:1:5-9}", "long:4,000,000", "long:4469990-4480000", "long:1-1"]
    for _ in range(40):
        start = rng.randrange(1, 4_460_000)
        regions.append(f"long:{start}-{start + int(10 ** rng.uniform(0, 5))}")
    assert store.run("get", name, *flags, *regions) == faidx(files[name], *flags, *regions)


def test_a_region_file_may_come_from_windows(stored, tmp_path):
    store, files = stored
    listed = write(tmp_path / "regions.txt", b"\xef\xbb\xbflong:5-50\r\n\r\none\r\n")
    assert store.run("get", "near", "-r", listed) == faidx(files["near"], "long:5-50", "one")


@pytest.mark.parametrize("region", ["absent", "long:20-10", "long:x-y", "chr:1:5-9"])
def test_a_bad_region_gives_no_output_at_all(stored, region):
    done = stored[0].attempt("get", "near", "one", region)
    assert (done.returncode, done.stdout) == (1, b"")
    assert region.encode() in done.stderr
