"""Samples that lean on each other, batches, and taking samples out again."""
import gzip
import random

import pytest

from genomes import bases, fasta, mutated, other_strand, write
from program import Store


def traces(sequence):
    """A stretch of the sequence in every form that a file might hold it in: plain, and packed in each phase."""
    for strand in sequence, other_strand(sequence):
        yield strand[100:130]
        for phase in range(4):
            codes = [b"ACGT".index(base) for base in strand[100 + phase:164 + phase]]
            yield bytes(sum(code << 2 * i for i, code in enumerate(codes[at:at + 4])) for at in range(0, 64, 4))


def holds(content, family, index):
    return any(trace in content for trace in (b"patient-%d-secret" % index, *traces(family.private[index])))


def test_a_later_sample_pays_only_for_what_is_new(filled):
    own_gene = 3_000 / 4
    assert filled.stored_size("s0") > 3_500 + own_gene
    assert all(filled.stored_size(f"s{i}") < 450 + own_gene for i in range(1, 5))


def test_one_command_or_many_store_the_same_bytes(with_reference, filled, family):
    for file in family.samples:
        with_reference.run("put", file)
        if file.stem == "s2":
            with_reference.drop_cache()
    assert with_reference.run("export", "--all", "-o", "-") == filled.run("export", "--all", "-o", "-")


@pytest.mark.parametrize("name", ["ref", "s0", "s4"])
def test_anything_comes_back_without_the_cache(cohort, family, name):
    cohort.drop_cache()
    assert cohort.has(family.reference.with_stem(name), *family.files)


def test_a_cache_from_another_history_is_not_believed(with_reference, cohort, family):
    with_reference.run("put", *reversed(family.samples))
    with_reference.drop_cache()
    (cohort.path / "cache").rename(with_reference.path / "cache")
    assert with_reference.has(*family.files)


def test_a_long_lineage_stays_cheap(store, tmp_path):
    rng = random.Random(8)
    genome, files = bases(rng, 20_000), []
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"chr", genome)])))
    for i in range(140):
        at = rng.randrange(len(genome))
        genome = mutated(rng, genome[:at] + bases(rng, 300) + genome[at:], 5)
        files.append(write(tmp_path / f"d{i:03}.fa", fasta([(b"chr", genome)])))
    store.run("put", *files)
    sizes = [entry["stored_size"] for entry in store.json("ls")[1:]]
    # Each has 75 bytes of new sequence. To keep reads short, now and then one starts over from an ancestor, and one in
    # a hundred stores all that sequence again.
    gathered = max(sizes)
    assert gathered < 100 * 1.2 * 75 and sum(sizes[-70:]) - gathered < 1.5 * sum(sizes[:70]) < 1.5 * 70 * 2 * 75
    store.drop_cache()
    assert store.has(files[100], files[3], files[-1], files[63])
    assert store.run("get", "--all") == b"".join(file.read_bytes() for file in files)


def test_a_batch_carries_on_past_a_bad_file_and_can_be_run_again(with_reference, family, tmp_path):
    cut = write(tmp_path / "cut.fa.gz", gzip.compress(family.samples[4].read_bytes())[:-100])
    listed = write(tmp_path / "list.tsv",
                   f"\ufeff{family.samples[0]}\tfirst one\r\n\r\n{cut}\r\n{tmp_path}/absent.fa\r\n"
                   f"{family.samples[1]}".encode())
    for _ in range(2):
        message = with_reference.refusal("put", "--from", listed)
        assert "truncated" in message and "absent.fa: no such file" in message and "2 failures" in message
        assert with_reference.names() == ["ref", "first one", "s1"]
    assert with_reference.run("get", "first one") == family.samples[0].read_bytes()


def test_split_records_makes_a_sample_of_each(with_reference, family, tmp_path):
    rng = random.Random(9)
    records = [fasta([(b"v%d/2020 note" % i, mutated(rng, family.records[1][1], 3))]) for i in range(20)]
    file = write(tmp_path / "all.fa", b"".join([*records, b">v3/2020\nACGT\n", b">\nAC\n", b">last\nAC"]))
    message = with_reference.refusal("put", "--split-records", file)
    assert "'v3/2020' is taken" in message and "no name" in message
    assert with_reference.run("get", "v7/2020") == records[7]
    assert with_reference.run("get", "--all") == b"".join(records) + b">last\nAC"


def test_records_of_an_input_that_proves_corrupt_are_taken_back(with_reference, tmp_path):
    rng = random.Random(10)
    packed = gzip.compress(fasta([(b"r%d" % i, bases(rng, 500_000)) for i in range(10)]), 1)
    file = write(tmp_path / "all.fa.gz", packed[:-8] + bytes(4) + packed[-4:])
    assert "checksum" in with_reference.refusal("put", "--split-records", "--level", "fast", file)
    assert with_reference.names() == ["ref"]


def test_replace_swaps_the_content_and_harms_no_other(cohort, family):
    cohort.run("put", family.samples[3], "--name", "s0", "--replace")
    assert "unchanged" in cohort.says("put", family.samples[3], "--name", "s0", "--replace")
    cohort.drop_cache()
    assert cohort.run("get", "s0") == family.samples[3].read_bytes()
    assert cohort.has(*family.samples[1:])


def test_the_best_of_several_references_is_chosen_and_named(store, family, tmp_path):
    rng, chromosome = random.Random(11), family.records[0][1]
    store.run("add-ref", write(tmp_path / "other.fa", fasta([(b"x", bases(rng, 300_000))])))
    store.run("add-ref", write(tmp_path / "cousin.fa", fasta([(b"x", mutated(rng, chromosome, 4000))])))
    store.run("add-ref", family.reference)
    assert "reference ref (chosen" in store.says("put", family.samples[1])
    store.run("put", family.samples[2], "--ref", "cousin")
    assert [entry["reference"] for entry in store.json("ls")[3:]] == ["ref", "cousin"]
    assert "not a reference" in store.refusal("put", family.samples[3], "--ref", "s1")


def test_rm_hides_at_once_and_compact_leaves_no_trace(cohort, family):
    assert any(holds(file.read_bytes(), family, 0) for file in cohort.files())
    cohort.run("rm", "s0")
    assert "s0" in cohort.refusal("get", "s0")
    assert cohort.has(*family.samples[1:])
    cohort.run("compact")
    assert [file for file in cohort.files() if holds(file.read_bytes(), family, 0)] == []
    assert cohort.json("info")["removed_size"] == 0
    assert cohort.has(*family.samples[1:])
    cohort.run("compact", "--drop-cache")
    assert not (cohort.path / "cache").exists()
    assert cohort.has(*family.samples[1:])


@pytest.mark.parametrize("gone", range(5))
def test_a_compacted_store_is_as_small_as_if_the_sample_had_never_been_there(cohort, with_reference, family, gone):
    cohort.run("rm", f"s{gone}")
    cohort.run("compact")
    with_reference.run("put", *family.samples[:gone], *family.samples[gone + 1:])
    ours, theirs = (sum(entry["stored_size"] for entry in store.json("ls")[1:]) for store in (cohort, with_reference))
    assert ours == pytest.approx(theirs, rel=0.03)
    if gone == 4:
        assert cohort.run("export", "--all", "-o", "-") == with_reference.run("export", "--all", "-o", "-")


def test_rm_takes_all_names_or_none_and_a_reference_only_with_its_samples(cohort, family):
    assert "s9" in cohort.refusal("rm", "s0", "s9")
    assert "reference of s1" in cohort.refusal("rm", "ref", "s0")
    assert len(cohort.names()) == 6
    cohort.run("rm", *cohort.names())
    cohort.run("compact")
    assert cohort.names() == []
    assert not any(family.records[1][1][:30] in file.read_bytes() or "cache" in file.parts for file in cohort.files())


def test_mv_renames_samples_and_references(cohort, family):
    cohort.run("mv", "ref", "genome")
    cohort.run("mv", "s0", "ref")
    assert "taken" in cohort.refusal("mv", "s1", "s2")
    assert cohort.json("info", "ref")["reference"] == "genome"
    assert cohort.run("get", "ref") == family.samples[0].read_bytes()


def test_export_and_import_restore_a_store(filled, store, family, tmp_path):
    filled.run("export", "--all", "-o", tmp_path / "all.hec")
    assert "6 of 6" in store.says("verify", "--file", tmp_path / "all.hec")
    assert store.run("get", "s3", "--file", tmp_path / "all.hec") == family.samples[3].read_bytes()
    store.run("import", "-", input=(tmp_path / "all.hec").read_bytes())
    assert store.has(*family.files)
    assert store.says("import", tmp_path / "all.hec").count("unchanged") == 6
    assert store.run("export", "--all", "-o", "-") == (tmp_path / "all.hec").read_bytes()


def test_a_sample_that_import_copies_is_not_called_unmatched(filled, store, tmp_path):
    said = store.says("import", write(tmp_path / "all.hec", filled.run("export", "--all", "-o", "-")))
    assert said.count("x), reference ref") == 5 and "matched" not in said


def test_an_export_of_some_carries_nothing_of_the_others(filled, store, family, tmp_path):
    archive = write(tmp_path / "some.hec", filled.run("export", "s3", "s1", "-o", "-"))
    store.run("import", archive)
    assert store.names() == ["ref", "s1", "s3"]
    assert store.has(family.samples[1], family.samples[3])
    for other in 0, 2, 4:
        assert not any(holds(file.read_bytes(), family, other) for file in (archive, *store.files()))


def test_import_finds_its_reference_under_another_name_and_copies_the_samples(filled, store, family, tmp_path):
    store.run("add-ref", family.reference, "--name", "mine", "--level", "fast")
    store.run("put", family.samples[4])
    store.run("import", write(tmp_path / "two.hec", filled.run("export", "s0", "s1", "-o", "-")))
    assert store.names() == ["mine", "s4", "s0", "s1"]
    assert all(store.stored_size(name) == filled.stored_size(name) for name in ("s0", "s1"))
    store.run("put", family.samples[1], "--name", "again")
    assert store.stored_size("again") < filled.stored_size("s1") / 5
    store.drop_cache()
    assert store.has(*family.samples[:2])


def test_a_clash_of_names_imports_nothing(filled, tmp_path, family):
    store = Store(tmp_path / "other")
    store.run("put", "--no-ref", family.samples[0], "--name", "s3")
    assert "'s3'" in store.refusal("import", write(tmp_path / "all.hec", filled.run("export", "--all", "-o", "-")))
    assert store.names() == ["s3"]
