"""Many processes at once, a store that may only be read, and a limit on address space."""
import fcntl
import os
import resource
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from program import PROGRAM, SANITIZED, Store

NOBODY = 65534


def test_writers_and_readers_side_by_side_all_succeed(store, family):
    makers = [store.start("add-ref", family.reference, "-q") for _ in range(3)]
    assert [maker.wait() for maker in makers] == [0, 0, 0]
    store.run("put", *family.samples[:2])
    others = [store.start(*words, "-q") for words in (
        *(("put", file) for file in family.samples[2:]), ("rm", "s0"), ("compact",), ("compact", "--drop-cache"))]
    while any(other.poll() is None for other in others):
        assert store.has(family.samples[1])
    assert [other.returncode for other in others] == [0] * 6
    assert store.has(*family.samples[1:])


@pytest.mark.parametrize("held, mode, words, message", [
    ("writer.lock", fcntl.LOCK_EX, ("rm", "s1"), b"waiting for another writer"),
    (".", fcntl.LOCK_SH, ("compact",), b"waiting for its readers"),
    (".", fcntl.LOCK_EX, ("verify",), b"waiting for compact")])
def test_who_has_to_wait_says_so(cohort, held, mode, words, message):
    lock = os.open(cohort.path / held, os.O_RDONLY)
    fcntl.flock(lock, mode)
    with cohort.start(*words, stderr=subprocess.PIPE) as child:
        first_line = child.stderr.readline()
        os.close(lock)
        assert message in first_line
        assert child.wait() == 0


@pytest.mark.parametrize("cached", [True, False])
def test_a_read_only_store_can_be_read(filled, family, cached):
    with tempfile.TemporaryDirectory() as folder:
        store, program = filled.copy(Path(folder, "store")), shutil.copy(PROGRAM, folder)
        if not cached:
            store.drop_cache()
        subprocess.run(["chmod", "-R", "a+rX,a-w", folder], check=True)
        reader = {"executable": program, "cwd": folder} | ({"user": NOBODY} if os.geteuid() == 0 else {})
        try:
            assert store.run("get", "s3", **reader) == family.samples[3].read_bytes()
            assert store.run("compress", "-", "--ref", "ref", input=family.samples[0].read_bytes(), **reader)
            assert "Permission denied" in store.refusal("rm", "s3", **reader)
        finally:
            subprocess.run(["chmod", "-R", "u+w", folder], check=True)


@pytest.mark.skipif(SANITIZED, reason="the sanitizers reserve terabytes")
def test_all_works_in_half_a_gigabyte_of_address_space(family, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (512 << 20, 512 << 20))

    store = Store(tmp_path / "store")
    for words in ("add-ref", family.reference), ("put", *family.samples), ("rm", "s0"), ("compact",), ("verify",):
        store.run(*words, "-t", "32", preexec_fn=limit)
    assert store.has(*family.samples[1:])


@pytest.mark.skipif(SANITIZED, reason="the sanitizers reserve terabytes")
@pytest.mark.parametrize("megabytes", [24, 48, 96, 128, 160])
def test_too_little_address_space_is_an_error_like_any_other(cohort, family, megabytes):
    done = cohort.attempt("put", family.reference, *family.samples, "--replace", "--level", "fast",
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20)))
    assert done.returncode == 0 or (done.returncode == 1 and b"memory" in done.stderr)
    assert cohort.has(*family.files)
