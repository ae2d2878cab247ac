"""What the first release wrote must open for ever. See tests/golden/README.md before you touch a failure here."""
import csv
import hashlib
import json
import shutil
from pathlib import Path

import lmdb
import pytest
import xxhash

from genomes import write
from program import Store, refusal, run

GOLDEN = Path(__file__).resolve().parents[1] / "golden"
ROWS = list(csv.DictReader((GOLDEN / "checksums.tsv").read_text().splitlines(), delimiter="\t"))
CODECS = "raw zstd bwt light text model markov huffman rans-o1 names binned repeats neural learned guided".split()


@pytest.fixture
def golden(tmp_path):
    """A copy, since even a reader leaves a cache."""
    return Store(Path(shutil.copytree(GOLDEN / "store", tmp_path / "store")))


@pytest.mark.parametrize("cpu", ["native", "scalar"])
def test_every_file_decodes_to_its_recorded_checksum(golden, monkeypatch, cpu):
    monkeypatch.setenv("HECATE_CPU", cpu)
    for row in ROWS:
        if cpu == "native" or not row["file"].startswith("long-"):
            text = golden.run("get", row["name"]) if row["name"] else golden.run("decompress", GOLDEN / row["file"])
            assert hashlib.sha256(text).hexdigest() == row["sha256"], row


def test_between_them_they_use_every_codec(golden):
    assert {path.name for path in GOLDEN.glob("*.hec")} == {row["file"] for row in ROWS} - {"store"}
    details = [golden.json("info", row["name"]) if row["name"]
               else json.loads(run("info", "stdin", "--json", "--file", GOLDEN / row["file"]))
               for row in ROWS if row["file"] != "export.hec"]
    assert {stream["codec"] for item in details for stream in item["streams"]} == set(CODECS)


def test_the_old_store_takes_new_work(golden, tmp_path):
    before = golden.run("get", "--all")
    more = golden.run("get", "s1").replace(b"ACGTA", b"ACGTC")
    golden.run("put", "-", "--name", "new", "--ref", "ref", input=more)
    golden.run("compact", "--drop-cache")
    golden.run("verify")
    assert golden.run("get", "--all") == before + more


def test_a_reference_added_today_is_the_one_that_an_old_file_names(golden, tmp_path):
    fresh = Store(tmp_path / "fresh")
    fresh.run("add-ref", "-", "--name", "again", input=golden.run("get", "ref"))
    assert fresh.run("decompress", GOLDEN / "external.hec") == golden.run("decompress", GOLDEN / "external.hec")


def test_a_newer_format_is_refused_with_the_advice_to_upgrade(golden, tmp_path):
    old = (GOLDEN / "rna.hec").read_bytes()
    assert "upgrade" in refusal("decompress", write(tmp_path / "new.hec", old[:8] + b"\x03" + old[9:]))
    with lmdb.open(str(golden.path)) as table, table.begin(write=True) as rows:
        header = b"\x03" + rows.get(b"H")[1:-8]
        checksum = xxhash.xxh3_64_intdigest(header, xxhash.xxh3_64_intdigest(b"H"))
        rows.put(b"H", header + checksum.to_bytes(8, "little"))
    for words in ("ls",), ("rm", "s0"):
        assert "upgrade" in refusal(*words, "--store", golden.path)
