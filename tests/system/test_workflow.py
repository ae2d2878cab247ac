"""The Snakemake workflow on one machine."""
import gzip
import os
import shutil

import pytest

from cohorts import exported
from genomes import write
from labs import LINEAGES, Lab
from program import PROGRAM, Store


def sample_bytes(store):
    return sum(entry["stored_size"] for entry in store.json("ls")[1:])


def test_relatives_share_a_shard_and_the_store_is_about_as_small_as_a_direct_put(tmp_path):
    lab, direct = Lab(tmp_path, 39), Store(tmp_path / "direct")
    assert lab.run(lab.sheet, shard=12) == {"sketch": 4, "put": 1 + 3, "merge": 1}
    assert lab.store.has(*lab.samples)
    lineages = [int(name[1:]) % LINEAGES for name in lab.store.names()[1:]]
    assert sorted(lineages[:3]) == [0, 1, 2]
    assert [len(set(lineages[first:first + 12])) for first in (3, 15, 27)] == [1, 1, 1]
    direct.run("add-ref", lab.reference)
    direct.run("put", *lab.samples)
    assert sample_bytes(lab.store) < 1.15 * sample_bytes(direct)
    assert not list(tmp_path.glob("hecate-work/shards/*"))


def test_a_job_that_fails_or_is_killed_is_run_again_and_the_store_is_the_same(tmp_path):
    lab = Lab(tmp_path)
    lab.trouble("sketch", 1, "exit 1")
    lab.trouble("put", 3, "kill -KILL $$")
    lab.trouble("merge", 1, "exit 1")
    assert lab.run(lab.sheet, shard=8) == {"sketch": 3 + 1, "put": 4 + 1, "merge": 1 + 1}
    lab.run(lab.sheet, shard=8, store="other", threads=2)
    assert exported(lab.store) == exported(Store(tmp_path / "other"))


def test_a_rerun_builds_only_the_shard_that_failed_and_imports_only_those_that_are_missing(tmp_path):
    lab = Lab(tmp_path)
    lab.trouble("put", 2, "exit 1")
    lab.trouble("merge", 3, "exit 1")
    lab.refusal(lab.sheet, shard=8, batch=1, retries=0)
    assert lab.calls() == {"sketch": 3, "put": 4}
    lab.refusal(lab.sheet, shard=8, batch=1, retries=0)
    assert lab.calls() == {"sketch": 3, "put": 5, "merge": 3}
    assert lab.run(lab.sheet, shard=8, batch=1) == {"merge": 1 + 2}
    assert not lab.run(lab.sheet, shard=8)
    assert lab.store.has(*lab.samples)


def test_a_shard_that_was_built_is_not_imported_once_a_sample_of_it_has_left_the_sheet(tmp_path):
    lab = Lab(tmp_path)
    lab.trouble("merge", 1, "exit 1")
    lab.refusal(lab.sheet, shard=8, retries=0)
    withdrawn = next(tmp_path.glob("hecate-work/shards/*/shard-*.list")).read_text().split("\t")[1].strip('"')
    assert lab.run([line for line in lab.sheet if line != f"{withdrawn}.fa"], shard=8) == {"put": 1, "merge": 1}
    assert sorted(lab.store.names()[1:]) == sorted(file.stem for file in lab.samples if file.stem != withdrawn)


def test_later_samples_lean_on_the_first_of_a_store_that_has_the_reference_under_another_name(tmp_path):
    lab = Lab(tmp_path, 6)
    lab.store.run("add-ref", lab.reference, "--name", "theirs")
    lab.store.run("put", *lab.samples[:3])
    lab.samples[0].unlink()
    assert lab.run(lab.sheet, level="high", work="else where") == {"sketch": 1, "put": 1, "merge": 1}
    entries = lab.store.json("ls")
    assert [entry["name"] for entry in entries] == ["theirs", "s0", "s1", "s2", "s3", "s4", "s5"]
    assert all(entry["level"] == "high" and entry["stored_size"] < entries[1]["stored_size"] / 4
               for entry in entries[4:])
    assert not (tmp_path / "hecate-work").exists()


@pytest.mark.parametrize("work_is_lost", [False, True])
def test_a_stored_name_whose_file_has_other_content_is_refused_but_not_one_that_was_zipped(tmp_path, work_is_lost):
    lab = Lab(tmp_path, 3)
    lab.run(lab.sheet[:2])
    before, times, text = exported(lab.store), lab.samples[1].stat(), lab.samples[1].read_bytes()
    write(lab.samples[1], text.replace(b"A", b"C", 1))
    os.utime(lab.samples[1], ns=(times.st_atime_ns, times.st_mtime_ns))
    if work_is_lost:
        shutil.rmtree(tmp_path / "hecate-work")
    assert "s1.fa: the store has other content under the name 's1'" in lab.refusal(lab.sheet)
    assert exported(lab.store) == before
    write(lab.samples[1], gzip.compress(text))
    assert lab.run(lab.sheet) == {"sketch": 1, "put": 1, "merge": 1}


def test_a_file_that_changes_between_its_sketch_and_its_shard_is_not_stored_until_the_next_run(tmp_path):
    lab = Lab(tmp_path, 2)
    lab.trouble("put", 1, "echo ACGT >> s1.fa")
    assert "s1.fa: it has changed since it was sketched" in lab.refusal(lab.sheet, retries=0)
    assert lab.store.names() == ["ref"]
    lab.run(lab.sheet)
    assert lab.store.has(*lab.samples)


@pytest.mark.parametrize("line, settings, cause", [
    ("none.fa", {}, "there is no file 'none.fa'"), ("calls", {}, "'calls' is not a plain file"),
    ("page.fa", {}, "page.fa: "), ("s0.fa", {"shard": 0}, "shard is '0'"), ("s0.fa", {"level": "9"}, "level is '9'")])
def test_bad_input_is_named_and_nothing_is_stored(tmp_path, line, settings, cause):
    lab = Lab(tmp_path, 1)
    write(tmp_path / "page.fa", b"<!DOCTYPE html><html></html>\n")
    assert cause in lab.refusal([*lab.sheet, line], retries=0, **settings)
    assert not lab.store.path.exists()


def test_odd_paths_and_names_stay_text_and_a_small_sheet_keeps_its_order(tmp_path):
    lab = Lab(tmp_path, 6)
    names = [b">a", b"caf\xe9", b"{a}{", b"caf\xe8", b"-it's $(one) `two`#1", b"s 2"]
    files = [sample.rename(tmp_path / os.fsdecode(name + b".fa")) for sample, name in zip(lab.samples, names)]
    sheet = [file.name for file in files] + ["ref.fa"]
    settings = {"store": "-it's {my} $store", "work": "it's $(work)", "program": PROGRAM}
    lab.run(sheet[:3] + sheet[:1], **settings)
    lab.run(sheet, **settings)
    store = Store(tmp_path / settings["store"])
    assert [line.split(b"\t")[0] for line in store.run("ls").splitlines()] == [b"ref", *names]
    assert store.run("get", "--all") == b"".join(file.read_bytes() for file in files)
