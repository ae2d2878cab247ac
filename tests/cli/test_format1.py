"""A store of the first release takes new samples, and becomes format 2 by compact."""
import csv
import hashlib
import shutil
from pathlib import Path

import pytest

from cohorts import exported
from genomes import write
from program import SANITIZED, Store
from spoiling import spoil
from test_crashes import each_fault, fresh_copies, needs_preloading

GOLDEN = Path(__file__).resolve().parents[1] / "golden"
CHECKSUMS = {row["name"]: row["sha256"] for row in
             csv.DictReader((GOLDEN / "checksums.tsv").read_text().splitlines(), delimiter="\t") if row["name"]}


@pytest.fixture
def old(tmp_path):
    return Store(Path(shutil.copytree(GOLDEN / "store", tmp_path / "old")))


def is_original(store, names):
    return all(hashlib.sha256(store.run("get", name)).hexdigest() == CHECKSUMS[name] for name in names)


def versions(store):
    return {store.json("info", name)["format_version"] for name in store.names()}


def test_it_takes_new_samples_beside_the_old_and_compact_converts_those(old, tmp_path):
    files = [write(tmp_path / f"new-{name}.fa", old.run("get", name).replace(b"ACGTA", b"ACGTC"))
             for name in ("s1", "s3", "v62", "v69")]
    old.run("mv", "v1", "moved")
    assert old.json("info")["format_version"] == 1
    old.run("put", *files)
    assert old.json("info")["format_version"] == 2
    assert [old.json("info", name)["format_version"] for name in ("s1", "new-s1")] == [1, 2]
    old.drop_cache()
    assert is_original(old, CHECKSUMS) and old.has(*files)
    names, everything = old.names(), old.run("get", "--all")
    archive = write(tmp_path / "all.hec", exported(old))
    old.run("compact", "--drop-cache")
    assert versions(old) == {2} and old.names() == names
    assert is_original(old, CHECKSUMS) and old.run("get", "--all") == everything
    assert old.run("get", "--all", "--file", archive) == everything
    old.run("verify")


def test_its_export_is_imported_as_format_2_and_found_in_the_old_store(old, store):
    store.run("import", GOLDEN / "export.hec")
    assert versions(store) == {2} and is_original(store, CHECKSUMS.keys() & store.names())
    assert store.run("get", "--all") == store.run("get", "--all", "--file", GOLDEN / "export.hec")
    before = (old.path / "data.mdb").read_bytes()
    assert old.says("import", "-", input=exported(store)).count("unchanged") == len(store.names())
    assert (old.path / "data.mdb").read_bytes() == before


def test_a_backup_of_format_1_mends_it_where_it_lies(old):
    spoil(old, 1, 2)
    said = old.says("import", GOLDEN / "export.hec")
    assert "ref: was damaged" in said and "s0: was damaged" in said
    old.drop_cache()
    old.run("verify")
    assert versions(old) == {1} and is_original(old, CHECKSUMS)


@needs_preloading
@pytest.mark.parametrize("kind, step", [("kill", 1), ("io", 2), ("memory", 61)])
def test_converting_that_is_cut_short_leaves_one_format_or_the_other(old, tmp_path, kind, step):
    kept = ["ref", "s1", "virus", "v0", "v62", "v69"]
    old.run("rm", *(name for name in old.names() if name not in kept))
    assert is_original(old, kept)
    for store, done in each_fault(kind, ["compact"], fresh_copies(old, tmp_path / "store"), tmp_path / "log", step):
        assert versions(store) in ([{1}, {2}] if done.returncode else [{2}]) and is_original(store, kept)
        store.run("compact")
        assert store.json("info")["format_version"] == 2 and is_original(store, kept)


@pytest.mark.parametrize("lost", ["sample"] if SANITIZED else ["roots", "reference", "sample", "second half"])
def test_it_is_repaired_from_a_backup_of_format_2(old, tmp_path, lost):
    old.run("mv", "v1", "moved")
    backup = write(tmp_path / "all.hec", exported(old))
    names, everything, data = old.names(), old.run("get", "--all"), old.path / "data.mdb"
    old.drop_cache()
    if lost in ("reference", "sample"):
        spoil(old, 1 if lost == "reference" else 2)
    else:
        content = data.read_bytes()
        write(data, bytes(8192) + content[8192:] if lost == "roots" else content[:len(content) // 2])
    assert old.attempt("repair", "--from", backup).returncode in ((0, 1) if lost == "second half" else (0,))
    assert old.run("get", "--all") == everything
    assert old.names() == names or lost == "second half"
    old.run("verify")
