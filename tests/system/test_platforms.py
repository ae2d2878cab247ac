"""Another build of the program, such as that of scripts/test-aarch64; by default this one's portable code."""
import os
import random
import subprocess

import pytest

from genomes import Family, bases, fasta, fastq
from program import PROGRAM, Store, run

OTHER = os.environ.get("HECATE_OTHER", f"env HECATE_CPU=scalar {PROGRAM}").split()


def other(*words, **options):
    return subprocess.run([*OTHER, *words], check=True, stdout=subprocess.PIPE, **options).stdout


@pytest.mark.parametrize("level", ["fast", "default", "high", "max"])
def test_single_files_are_the_same_and_can_be_read(level):
    rng = random.Random(1)
    genome = bases(rng, 60_000 if level == "max" else 1_100_000)
    reads = fastq(rng, [100] * (300 if level == "max" else 3000), genome=genome[:9000])
    for text in fasta([(b"a", genome + genome[:9000].lower() + b"NNN")]), reads:
        archive = run("compress", "-", "--level", level, input=text)
        assert other("compress", "-", "--level", level, input=text) == archive
        assert other("decompress", "-", input=archive) == text


def test_a_store_is_shared_with_its_cache(tmp_path):
    family, shared, own = Family(tmp_path), Store(tmp_path / "shared"), Store(tmp_path / "own")
    for store in shared, own:
        store.run("add-ref", family.reference)
        store.run("put", *family.samples[:2])
    own.run("put", *family.samples[2:])
    other("put", "--store", shared.path, *family.samples[2:])
    assert other("export", "--store", shared.path, "--all", "-o", "-") == own.run("export", "--all", "-o", "-")
    own.drop_cache()
    assert other("get", "--store", own.path, "s4") == family.samples[4].read_bytes()
