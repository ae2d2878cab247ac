"""What is said to be stored already is sound, and import mends what is not."""
import random

import pytest

from cohorts import leans
from genomes import bases, fasta, fastq, write
from spoiling import flip, piece_keys, spoil
from test_crashes import each_fault, fresh_copies, needs_preloading


def backup_of(store, path, *names):
    store.run("export", *names or ["--all"], "-o", path)
    return path


def is_whole(store, files):
    store.drop_cache()
    store.run("verify")
    return store.has(*files)


@pytest.mark.parametrize("cached", [True, False])
@pytest.mark.parametrize("damaged", [["ref"], ["s0"], ["s4"], ["ref", "s1", "s2"]])
def test_a_backup_makes_the_store_as_it_was(cohort, family, tmp_path, damaged, cached):
    backup = backup_of(cohort, tmp_path / "backup.hec")
    spoil(cohort, *(cohort.names().index(name) + 1 for name in damaged))
    if not cached:
        cohort.drop_cache()
    said = cohort.says("import", backup).splitlines()
    assert [line.split(":")[0] for line in said if "mended" in line] == damaged
    assert is_whole(cohort, family.files)
    assert cohort.run("export", "--all", "-o", "-") == backup.read_bytes()


def test_the_same_bytes_mend_a_sample_and_with_it_those_that_lean_on_it(cohort, family, tmp_path):
    backup = backup_of(cohort, tmp_path / "backup.hec", "s0", "s1", "s2")
    spoil(cohort, 4)
    cohort.drop_cache()
    assert "s2: was damaged" in cohort.says("import", backup)
    assert is_whole(cohort, family.files) and cohort.json("info")["removed_size"] == 0


@pytest.mark.parametrize("made_by", ["export", "compress", "compress --ref"])
def test_another_coding_is_stored_anew_and_those_that_lean_on_the_old_need_their_own(cohort, family, tmp_path, made_by):
    words = {"export": ("export", "s2"), "compress": ("compress", family.samples[2], "--level", "fast"),
             "compress --ref": ("compress", family.samples[2], "--ref", "ref")}[made_by]
    cohort.run(*words, "-o", tmp_path / "s2.hec")
    heirs = [name for name in ("s3", "s4") if "s2" in leans(cohort, name)]
    rest = backup_of(cohort, tmp_path / "rest.hec", *heirs)
    spoil(cohort, 4)
    cohort.drop_cache()
    assert "s2: was damaged" in cohort.says("import", tmp_path / "s2.hec")
    assert cohort.has(*family.samples[:3])
    assert cohort.refusal("verify").count("it leans on s2 (removed)") == len(heirs) > 0
    cohort.run("import", rest)
    cohort.run("compact")
    assert is_whole(cohort, family.files)


def test_the_files_that_filled_a_store_mend_it(with_reference, family, tmp_path):
    files = [tmp_path / f"{sample.stem}.hec" for sample in family.samples]
    for sample, file in zip(family.samples, files):
        with_reference.run("compress", sample, "--ref", "ref", "-o", file)
    with_reference.run("import", *files)
    spoil(with_reference, 3, 5)
    with_reference.run("import", *files)
    assert is_whole(with_reference, family.files)


@pytest.mark.parametrize("change", [("rm", "s2"), ("mv", "s2", "moved")])
def test_what_was_removed_or_renamed_since_is_mended_too(cohort, family, tmp_path, change):
    backup = backup_of(cohort, tmp_path / "backup.hec")
    cohort.run(*change)
    spoil(cohort, 4)
    assert "mended from s2" in cohort.says("import", backup)
    assert is_whole(cohort, family.files)


def test_a_damaged_reference_is_not_called_stored_and_the_advice_works(cohort, store, family, tmp_path):
    spoil(cohort, 1)
    assert "export of a new store" in cohort.refusal("add-ref", family.reference)
    assert "leans on ref" in cohort.refusal("put", family.samples[0])
    store.run("add-ref", family.reference, "--level", "fast", "--name", "another")
    cohort.run("import", backup_of(store, tmp_path / "ref.hec"))
    assert is_whole(cohort, family.files)


def test_samples_of_many_blocks_and_reads_are_mended(store, tmp_path):
    rng = random.Random(1)
    files = [write(tmp_path / "big.fa", fasta([(b"chr", bases(rng, 9_000_000))])),
             write(tmp_path / "reads.fq", fastq(rng, [100] * 900))]
    store.run("put", "--no-ref", "--level", "fast", *files)
    backup = backup_of(store, tmp_path / "backup.hec")
    spoil(store, 1, 2)
    assert store.says("import", backup).count("mended") == 2
    assert store.has(*files) and store.run("export", "--all", "-o", "-") == backup.read_bytes()


def test_one_flipped_bit_takes_little_room_to_mend(store, tmp_path):
    store.run("put", "--no-ref", "--level", "fast", "-", "--name", "x", input=b">x\n" + bases(random.Random(2), 8**8))
    backup = backup_of(store, tmp_path / "backup.hec")
    flip(store, lambda content: [len(content) // 2 // 4096 * 4096 + 100])
    before = store.json("info")["data_size"]
    assert "mended" in store.says("import", backup)
    assert store.json("info")["data_size"] < 1.1 * before


def test_a_damaged_key_is_mended(cohort, family, tmp_path):
    backup = backup_of(cohort, tmp_path / "backup.hec")
    flip(cohort, lambda content: [at - 1 for at in piece_keys(content, 1)])
    cohort.refusal("verify")
    cohort.run("import", backup)
    assert is_whole(cohort, family.files)


def test_a_sample_that_does_not_come_out_as_it_was_is_stored_anew(store, family, tmp_path):
    for codec in "raw", "zstd":
        store.run("compress", family.samples[0], "--codec", f"nuc={codec}", "-o", tmp_path / f"{codec}.hec")
    store.run("import", tmp_path / "raw.hec")
    spoil(store, 1)
    assert "s0: was damaged" in store.says("import", tmp_path / "zstd.hec")
    assert store.has(family.samples[0]) and "1 of 1" in store.says("verify")


def test_what_leans_on_damage_that_the_file_lacks_is_stored_anew(cohort, family, tmp_path):
    backup = backup_of(cohort, tmp_path / "backup.hec", "s0", "s3", "s4")
    cohort.run("rm", "s4")
    spoil(cohort, 2, 4)
    said = cohort.says("import", backup)
    assert "s0: was damaged" in said and "s3: was damaged" in said
    assert "5 of 6" in cohort.refusal("verify")
    cohort.run("rm", "s2")
    cohort.run("compact")
    assert is_whole(cohort, [file for file in family.files if file.stem != "s2"])


def test_damage_that_the_file_cannot_mend_fails_the_import_and_the_advice_works(cohort, family, tmp_path):
    reference = backup_of(cohort, tmp_path / "ref.hec", "ref")
    cohort.run("compress", family.samples[0], "--ref", "ref", "-o", tmp_path / "s0.hec")
    spoil(cohort, 1)
    message = cohort.refusal("import", tmp_path / "s0.hec")
    assert "s0: it leans on ref" in message and "repair" in message and "already" not in message
    cohort.run("import", reference, tmp_path / "s0.hec")
    assert is_whole(cohort, family.files)


def test_a_damaged_sample_and_its_heirs_can_be_replaced_by_their_files(cohort, family):
    spoil(cohort, 4)
    assert "--replace" in cohort.refusal("put", family.samples[2], "--no-verify")
    assert "keep the file" in cohort.refusal("put", family.samples[3])
    assert cohort.says("put", "-q", "--replace", *family.samples) == ""
    assert is_whole(cohort, family.files)
    cohort.run("compact")
    assert is_whole(cohort, family.files)


def test_a_damaged_catalogue_fails_the_import(cohort, tmp_path):
    cohort.run("mv", "s1", "a-name-to-find")
    backup = backup_of(cohort, tmp_path / "backup.hec")
    write(cohort.path / "data.mdb", (cohort.path / "data.mdb").read_bytes().replace(b"to-find", b"to-fine"))
    assert "run repair" in cohort.refusal("import", backup)
    cohort.refusal("verify")
    assert "may be lost" in cohort.refusal("repair", "--from", backup)
    assert len(cohort.names()) == 6


@needs_preloading
@pytest.mark.parametrize("kind, step", [("io", 2), ("kill", 2), ("memory", 29)])
def test_mending_that_was_cut_short_can_be_run_again(cohort, family, tmp_path, kind, step):
    words = "import", backup_of(cohort, tmp_path / "backup.hec", "s0", "s1")
    spoil(cohort, 1, 3)
    for store, done in each_fault(kind, words, fresh_copies(cohort, tmp_path / "store"), tmp_path / "log", step):
        if done.returncode:
            store.run(*words)
        assert is_whole(store, family.samples[4:])
