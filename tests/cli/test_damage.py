"""A flipped bit, a zeroed page or a cut, in any file: the right bytes, or exit 1 with a message."""
import os
import random
import re
import shutil

from genomes import bases, fasta, write
from program import SANITIZED, attempt
from spoiling import spoil

PAGE = 4096
# More than CI has time for can be asked for by hand.
ROUNDS = int(os.environ.get("HECATE_DAMAGE_ROUNDS", "1"))


def damages(content, rng, count):
    """Most of the flips fall in the first bytes of a page, where its structure is."""
    for trial in range(count):
        changed, page = bytearray(content), rng.randrange(0, len(content), PAGE)
        if trial % 6 == 0:
            changed[page:page + PAGE] = bytes(len(changed[page:page + PAGE]))
        elif trial % 6 == 1:
            del changed[rng.randrange(len(content)):]
        else:
            reach = PAGE if trial % 6 == 2 else 160 if page < 2 * PAGE else 40
            changed[min(page + rng.randrange(reach), len(content) - 1)] ^= 1 << rng.randrange(8)
        yield changed


def right_or_refused(done, wanted):
    assert done.returncode in (0, 1), done.stderr
    assert done.stdout == wanted if done.returncode == 0 else done.stderr and wanted.startswith(done.stdout)
    return done.returncode == 0


def test_damaged_data_is_never_given_out(filled, family, tmp_path):
    region, rng = filled.run("get", "s3", "chr:100000-101000"), random.Random(1)
    everything = filled.run("get", "--all")
    for changed in damages((filled.path / "data.mdb").read_bytes(), rng, (30 if SANITIZED else 150) * ROUNDS):
        shutil.rmtree(tmp_path / "store", ignore_errors=True)
        store = filled.copy(tmp_path / "store")
        write(store.path / "data.mdb", changed)
        sound = store.attempt("verify")
        assert sound.returncode in (0, 1), sound.stderr
        if rng.random() < 0.5:
            store.drop_cache()
        whole = right_or_refused(store.attempt("get", "s4"), family.samples[4].read_bytes())
        whole &= right_or_refused(store.attempt("get", "s3", "chr:100000-101000"), region)
        assert whole or sound.returncode == 1
        for words in ("put", family.samples[0], "--name", "again"), ("compact",):
            done = store.attempt(*words)
            assert done.returncode in (0, 1), (words, done.stderr)
        assert sound.returncode == 1 or done.returncode == 1 or store.run("get", "--all").startswith(everything)


def test_a_damaged_cache_heals_and_never_shapes_what_is_stored(with_reference, family, filled, tmp_path):
    with_reference.run("put", *family.samples[:4])
    rng = random.Random(2)
    for file in (file for file in with_reference.files() if "cache" in file.parts):
        for trial, changed in enumerate(damages(file.read_bytes(), rng, 6 * ROUNDS)):
            shutil.rmtree(tmp_path / "copy", ignore_errors=True)
            store = with_reference.copy(tmp_path / "copy")
            write(store.path / file.relative_to(with_reference.path), changed)
            if trial % 2:
                assert store.has(family.samples[3], family.reference)
            store.run("put", family.samples[4], "--no-verify")
            store.drop_cache()
            assert store.has(family.samples[4])
            assert store.stored_size("s4") == filled.stored_size("s4")


def test_a_damaged_file_is_never_given_out_or_taken_in(filled, family, store, tmp_path):
    archive = tmp_path / "all.hec"
    for changed in damages(filled.run("export", "--all", "-o", "-"), random.Random(3), 18 * ROUNDS):
        write(archive, changed)
        right_or_refused(attempt("get", "--file", archive, "s2"), family.samples[2].read_bytes())
        assert "all.hec" in store.refusal("import", archive)
        assert not store.path.exists()


def test_verify_names_what_is_affected_and_the_rest_can_be_saved(cohort, family, store, tmp_path):
    spoil(cohort, 4)
    message = cohort.refusal("verify")
    assert "s2: " in message and "s3: it leans on s2" in message and "s1: " not in message
    assert "s3: it leans on s2" in cohort.refusal("export", "s0", "s1", "s3", "-o", tmp_path / "rest.hec")
    store.run("import", write(tmp_path / "rest.hec", cohort.run("export", "s0", "s1", "-o", "-")))
    assert store.has(*family.samples[:2])
    assert "--replace" in cohort.refusal("put", family.samples[2])
    cohort.run("put", *family.samples[2:], "--replace")
    cohort.run("compact", "--drop-cache")
    assert "6 of 6" in cohort.says("verify")


def test_a_damaged_catalogue_entry_spares_the_others(store, tmp_path):
    files = [write(tmp_path / f"sample-{name}.fa", fasta([(b"x", bases(random.Random(name), 99))])) for name in "abc"]
    store.run("put", "--no-ref", *files)
    write(store.path / "data.mdb", re.sub(b"(?<!N)sample-b", b"sample-B", (store.path / "data.mdb").read_bytes()))
    listing = store.attempt("ls")
    assert listing.returncode == 1 and b"sample-c" in listing.stdout and b"damaged" in listing.stderr
    assert "2 of 2 verified" in store.refusal("verify")
    assert attempt("decompress", "-", input=store.run("export", "sample-c", "-o", "-")).stdout == files[2].read_bytes()


def test_a_sample_that_the_index_of_names_has_lost_can_be_read_and_fails_verify(cohort, family):
    write(cohort.path / "data.mdb", (cohort.path / "data.mdb").read_bytes().replace(b"Ns4", b"Ns5"))
    assert "s4: the index of names" in cohort.refusal("verify")
    assert "index of names" in cohort.says("get", "s4") and cohort.has(*family.files)
    cohort.run("compact")
    assert "6 of 6" in cohort.says("verify")
