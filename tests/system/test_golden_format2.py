"""What format 2 wrote must open for ever. See tests/golden/README.md before you touch a failure here."""
import shutil
from pathlib import Path

import pytest

from decoding import GOLDEN, recorded, sha256
from genomes import write
from program import Store, run

from decoder import Archive

FOLDER = GOLDEN / "format2"
CHECKSUMS = recorded(FOLDER, "file")


@pytest.fixture
def golden(tmp_path):
    """A copy, since even a reader leaves a cache."""
    return Store(Path(shutil.copytree(FOLDER / "store", tmp_path / "store")))


def everything(archive):
    return b"".join(map(archive.get, archive.names()))


def printed(reference, *place):
    return run("get", *place, reference) + run("get", *place, "--all")


def test_every_file_has_a_checksum():
    assert {path.name for path in FOLDER.iterdir()} == {*CHECKSUMS, "checksums.tsv"}


@pytest.mark.parametrize("name", sorted(CHECKSUMS.keys() - {"store", "external.hec", "large.hec"}))
def test_a_file_is_read_by_both_decoders_and_imported(name, tmp_path, monkeypatch):
    file, store = FOLDER / name, Store(tmp_path / "store")
    archive = Archive(file)
    reference, *_ = archive.names()
    assert sha256(everything(archive)) == CHECKSUMS[name]
    store.run("import", file)
    assert sha256(printed(reference, "--store", store.path)) == CHECKSUMS[name]
    for cpu in "native", "scalar":
        monkeypatch.setenv("HECATE_CPU", cpu)
        assert sha256(printed(reference, "--file", file)) == CHECKSUMS[name]


def test_a_sample_of_a_large_reference_is_read_by_both_decoders():
    """The second decoder would take minutes over the whole reference."""
    file = FOLDER / "large.hec"
    archive = Archive(file)
    assert sha256(run("get", "--all", "--file", file)) == CHECKSUMS[file.name]
    assert sha256(archive.get("s0") + archive.get("s1")) == CHECKSUMS[file.name]


def test_the_store_is_read_by_both_decoders_and_takes_new_work(golden):
    before = printed("ref", "--store", golden.path)
    assert sha256(everything(Archive(golden.path))) == sha256(before) == CHECKSUMS["store"]
    more = golden.run("get", "s7").replace(b"ACGTA", b"ACGTC")
    golden.run("put", "-", "--name", "new", "--ref", "ref", input=more)
    golden.run("compact", "--drop-cache")
    golden.run("verify")
    assert printed("ref", "--store", golden.path) == before + more


def test_a_reference_added_today_is_the_one_that_an_old_file_names(golden, tmp_path):
    file, fresh = FOLDER / "external.hec", Store(tmp_path / "fresh")
    fresh.run("add-ref", "-", "--name", "again", input=golden.run("get", "ref"))
    assert sha256(fresh.run("decompress", file)) == CHECKSUMS[file.name]
    assert sha256(Archive(file, Archive(golden.path)).get("s3")) == CHECKSUMS[file.name]


def test_its_parity_mends_a_file(tmp_path):
    sound = (FOLDER / "parity.hec").read_bytes()
    file = write(tmp_path / "x.hec", sound[:3000] + bytes(100) + sound[3100:])
    assert file.read_bytes() != sound
    run("repair", "--file", file)
    assert file.read_bytes() == sound
