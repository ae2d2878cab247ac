"""`mount` as a folder: its names, its comings and goings, and its failures."""
import errno
import os
import random
import subprocess
import time

import pytest

from genomes import bases, fasta, write
from program import PROGRAM, SANITIZED
from serving import UNMOUNT, mounted, samtools_index, tool
from spoiling import spoil


def eventually(condition):
    end = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


def test_it_returns_once_the_files_are_there_and_unmounting_frees_the_store(cohort, family, tmp_path):
    with mounted(cohort, tmp_path / "tried"):
        pass
    folder = tmp_path / "new folder"
    cohort.run("mount", folder)
    try:
        assert (folder / "s3.fa").read_bytes() == family.samples[3].read_bytes()
        for change in (lambda: write(folder / "s3.fa", b""), (folder / "s3.fa").unlink, (folder / "new").mkdir):
            with pytest.raises(OSError) as refusal:
                change()
            assert refusal.value.errno == errno.EROFS
    finally:
        tool(UNMOUNT, "-u", folder)
    cohort.run("compact", timeout=60)


def test_any_name_gives_a_file_of_its_own(store, tmp_path):
    names = {b"../up": b"%2E.%2Fup", b".hidden": b"%2Ehidden", b"50%": b"50%25", b"a b<c>": b"a b<c>", b"all": b"%61ll",
             b"x.fa": b"x.fa", b"x": b"x", b"\xe9": b"\xe9", b"n" * 500: b"n" * 224 + b"%~9",
             b"n" * 499: b"n" * 224 + b"%~10"}
    for i, name in enumerate(names):
        store.run("put", "--no-ref", "--name", name, "-", input=b">r%d\nACGT" % i)
    with mounted(store, tmp_path / "m"):
        folder = bytes(tmp_path / "m")
        stems = *names.values(), b"all"
        assert set(os.listdir(folder)) == {stem + end for stem in stems for end in (b".fa", b".fa.fai")}
        for i, stem in enumerate(names.values()):
            with open(folder + b"/" + stem + b".fa", "rb") as file:
                assert file.read() == b">r%d\nACGT" % i
        assert (tmp_path / "m/all.fa").read_bytes() == b"".join(b">r%d\nACGT\n" % i for i in range(len(names)))


def test_it_follows_the_store_and_an_open_file_stays_what_it_was(cohort, family, tmp_path):
    folder, old = tmp_path / "m", family.samples[1].read_bytes()
    with mounted(cohort, folder), open(folder / "s1.fa", "rb", buffering=0) as opened:
        assert not (folder / "all.fa").exists()
        cohort.run("put", "--replace", "--name", "s1", family.samples[2])
        cohort.run("rm", "s0", "s2", "s3")
        cohort.run("mv", "s4", "kept")
        eventually(lambda: {file.name for file in folder.glob("*.fa")} == {"ref.fa", "s1.fa", "kept.fa"})
        assert (folder / "s1.fa").read_bytes() == family.samples[2].read_bytes()
        assert os.fstat(opened.fileno()).st_size == len(old) and opened.read() == old
        cohort.run("rm", "s1")
        eventually((folder / "all.fa").exists)
        assert (folder / "all.fa").read_bytes() == family.samples[4].read_bytes()


def test_damage_is_an_error_of_input_and_output_and_the_rest_is_read(cohort, family, tmp_path):
    spoil(cohort, 6)
    folder = tmp_path / "m"
    with mounted(cohort, folder) as process:
        assert (folder / "s4.fa").stat().st_size == family.samples[4].stat().st_size
        for name in "s4.fa", "s4.fa.fai":
            with pytest.raises(OSError) as failure:
                (folder / name).read_bytes()
            assert failure.value.errno == errno.EIO
        assert (folder / "s0.fa").read_bytes() == family.samples[0].read_bytes()
    assert "s4: " in process.said and "damaged" in process.said


@pytest.mark.parametrize("clash", [False, True])
def test_a_long_listing_decodes_nothing_and_what_is_opened_is_exact(store, tmp_path, clash):
    genome, count, folder = bases(random.Random(1), 100), 1500, tmp_path / "m"
    text = fasta([(b"s%d" % i, genome[:50 + i % 50]) for i in range(count)])[:-1]
    store.run("put", "--no-ref", "--split-records", "-q", "-", input=text)
    if clash:
        store.run("put", "--no-ref", "--name", "again", "-", input=b">s1400\nACGT\n")
    with mounted(store, folder):
        sizes = {entry.name: entry.stat().st_size for entry in os.scandir(folder)}
        assert len(sizes) == 2 * (count + clash + 1) and sizes["s1400.fa"] == 58
        assert tool("tar", "xO", input=tool("tar", "c", "s1499.fa.fai", cwd=folder)) == b"s1499\t99\t7\t60\t61\n"
        assert (folder / "s1400.fa.fai").read_bytes() == b"s1400\t50\t7\t50\t51\n"
        assert (folder / "s1400.fa.fai").stat().st_size == 17
        if clash:
            with pytest.raises(FileNotFoundError):
                (folder / "all.fa").read_bytes()
            assert "all.fa" not in os.listdir(folder)
        else:
            assert (folder / "all.fa").read_bytes() == text + b"\n"
            assert (folder / "all.fa.fai").read_bytes() == samtools_index(write(tmp_path / "all.fa", text))


def test_a_file_whose_reference_is_not_at_hand_is_refused(filled, family, store, tmp_path):
    filled.run("compress", "--ref", "ref", family.samples[0], "-o", tmp_path / "a.hec")
    with mounted(filled, tmp_path / "m", "--file", tmp_path / "a.hec"):
        assert (tmp_path / "m/s0.fa").read_bytes() == family.samples[0].read_bytes()
    assert "needs the reference ref" in store.refusal("mount", tmp_path / "m", "--file", tmp_path / "a.hec")


def test_a_folder_with_files_or_a_missing_store_is_refused_and_nothing_is_left(cohort, store, tmp_path):
    with mounted(cohort, tmp_path / "tried"):
        pass
    assert "name an empty folder" in cohort.refusal("mount", tmp_path)
    assert str(store.path) in store.refusal("mount", tmp_path / "new") and not (tmp_path / "new").exists()


@pytest.mark.skipif(SANITIZED, reason="the sanitizers need /dev")
def test_without_fuse_the_message_points_to_serve(filled, tmp_path):
    unshared = ["unshare", "--mount", "--map-root-user", "sh", "-c", 'mount -t tmpfs none /dev && exec "$@"', "-"]
    if subprocess.run([*unshared, "true"], capture_output=True).returncode:
        pytest.skip("a mount namespace is not allowed here")
    done = subprocess.run([*unshared, PROGRAM, "--store", filled.path, "mount", tmp_path / "m"], capture_output=True,
                          text=True)
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert "FUSE" in done.stderr and "hecate-store serve" in done.stderr


def test_the_program_links_neither_library():
    needed = tool("objdump", "-p", PROGRAM)
    assert b"liblmdb" in needed and b"fuse" not in needed and b"microhttpd" not in needed
