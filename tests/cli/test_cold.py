"""Inputs that have to come from the disk are read in other ways, which change no stored byte and no message."""
import gzip
import os
import random

import pytest

from cohorts import exported
from genomes import bases, fasta, mutated, write
from program import Store


def evict(files):
    for file in files:
        with open(file, "rb") as opened:
            os.fdatasync(opened.fileno())
            os.posix_fadvise(opened.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def is_cached(file, offset):
    with open(file, "rb") as opened:
        try:
            return os.preadv(opened.fileno(), [bytearray(1)], offset, os.RWF_NOWAIT) == 1
        except BlockingIOError:
            return False
        except OSError:
            pytest.skip("this file system does not say what it has cached")


@pytest.fixture(scope="module")
def collection(tmp_path_factory):
    """Small files, among them zipped ones, one of whole pages, an empty one, a larger one and one that is refused."""
    rng, folder = random.Random(1), tmp_path_factory.mktemp("cold")
    genome = bases(rng, 9000)
    reference, files = write(folder / "ref.fa", fasta([(b"chr", genome)])), {}
    (folder / "in").mkdir()
    for i in range(230):
        genome = mutated(rng, genome, 2)
        text = fasta([(b"c%d" % i, genome * (40 if i == 150 else 1))])[:{100: 8192, 120: 0}.get(i)]
        name, content = (f"s{i:03}.fa.gz", gzip.compress(text)) if i % 7 == 6 else (f"s{i:03}.fa", text)
        files[write(folder / "in" / name, content)] = text
    return reference, files, write(folder / "in" / "s180-cut.fa.gz", gzip.compress(text)[:-20])


@pytest.mark.parametrize("threads", [1, 3])
def test_cold_files_are_stored_and_reported_as_warm_ones_are(collection, tmp_path, threads):
    reference, files, cut = collection
    outcomes = []
    for cold in False, True:
        store = Store(tmp_path / f"store-{cold}")
        store.run("add-ref", reference)
        if cold:
            evict([*files, cut])
        outcomes.append((store.refusal("put", "-t", threads, cut.parent), exported(store)))
        assert store.run("get", "--all") == b"".join(files.values())
    assert outcomes[0] == outcomes[1]
    assert [line[:4] for line in outcomes[1][0].splitlines() if " -> " in line] == [f"s{i:03}" for i in range(230)]


def test_a_large_cold_input_is_not_left_in_the_page_cache(store, tmp_path):
    file = write(tmp_path / "large.fa", fasta([(b"chr", bases(random.Random(2), 1000) * 80_000)], 1000))
    evict([file])
    if is_cached(file, 79_000_000):
        pytest.skip("this file system keeps its files in memory")
    store.run("put", "--no-ref", "--level", "fast", file)
    assert not is_cached(file, 20_000_000)
    assert store.has(file)
