"""File systems that many machines share, with locks that reach one machine or none; and containers."""
import errno
import itertools
import os
import random
import shutil
import signal
import subprocess
import time

import pytest

import nodes
from genomes import bases, fasta, write
from nodes import SYSTEMS, node, place
from program import PROGRAM, SANITIZED, Store

pytestmark = pytest.mark.skipif(SANITIZED, reason="the sanitizers replace the same functions")
CONTAINER = ["unshare", "--pid", "--fork", "--kill-child"]


def holders(store):
    return list(store.path.glob("cluster.lock/*"))


def slow_put(store, env=None, prefix=()):
    """A writer that has the store until it is given its input."""
    child = subprocess.Popen([*prefix, PROGRAM, "--store", store.path, "put", "-", "--name", "slow"], env=env,
                             stdin=subprocess.PIPE, stderr=subprocess.PIPE)
    while not holders(store):
        assert child.poll() is None
        time.sleep(0.005)
    time.sleep(0.1)
    return child


def finish(child, file):
    said = child.communicate(file.read_bytes())[1].decode()
    return child.returncode, said


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("locks", [0, errno.ENOLCK, errno.ENOSYS])
def test_all_works_whatever_becomes_of_locks(store, family, system, locks):
    there = place(system=SYSTEMS[system], flock=locks, fcntl=locks)
    for words in ("add-ref", family.reference), ("put", *family.samples[:2]), ("rm", "s0"), ("compact",), ("verify",):
        store.run(*words, env=there)
    assert store.run("get", "s1", env=there) == family.samples[1].read_bytes()
    assert {file.name for file in store.path.iterdir()} == {"cache", "data.mdb", "writer.lock"}


def test_a_store_on_smb_can_be_read_but_not_written(cohort, family, store):
    smb = place(system="FE534D42")
    assert cohort.run("get", "s1", env=smb) == family.samples[1].read_bytes()
    for target in cohort, store:
        assert "local disk" in target.refusal("add-ref", family.samples[0], env=smb)
    assert not store.path.exists()


@pytest.mark.parametrize("first, second", [
    (node("n1"), node("n2")), (None, node("n2", "NFS")), (node("n1", "Lustre"), None),
    (None, place(flock=0, fcntl=0)), (place(flock=0, fcntl=0), None)])
def test_a_writer_waits_for_one_whose_locks_it_cannot_see(with_reference, family, first, second):
    slow = slow_put(with_reference, first)
    with with_reference.start("put", family.samples[1], env=second, stderr=subprocess.PIPE) as other:
        assert f"waiting for another writer to finish (process {slow.pid} on " in other.stderr.readline().decode()
        assert with_reference.names() == ["ref"]
        assert finish(slow, family.samples[0])[0] == 0
        other.communicate()
    assert other.returncode == 0 and with_reference.names() == ["ref", "slow", "s1"]
    assert not holders(with_reference)


@pytest.mark.parametrize("env", [{}, node("n1"), place(system=SYSTEMS["NFS"]), place(flock=errno.ENOLCK, fcntl=0)])
def test_a_dead_writers_lock_is_taken_over_on_its_own_machine(with_reference, family, env):
    with slow_put(with_reference, env) as slow:
        slow.kill()
        with_reference.run("put", family.samples[1], env=env, timeout=20)
    assert with_reference.has(family.samples[1]) and not holders(with_reference)


def test_a_lock_in_a_copy_binds_no_one(with_reference, family, tmp_path):
    slow = slow_put(with_reference)
    with_reference.copy(tmp_path / "copy").run("put", family.samples[1], timeout=20)
    assert finish(slow, family.samples[0])[0] == 0


def test_a_silent_lock_from_elsewhere_is_named_and_left_and_its_holder_stops_if_it_is_deleted(with_reference, family):
    slow = slow_put(with_reference, node("node-17"))
    slow.send_signal(signal.SIGSTOP)
    os.waitpid(slow.pid, os.WUNTRACED)
    lock, = holders(with_reference)
    os.utime(lock, (time.time() - 3 * 3600,) * 2)
    message = with_reference.refusal("put", "-q", family.samples[1], env=node("node-18"))
    assert f"process {slow.pid} on node-17" in message and "3 hours" in message and f"delete {lock} " in message
    assert message.count("\n") == 1 and lock.exists()
    lock.unlink()
    with_reference.run("put", family.samples[1], env=node("node-18"))
    slow.send_signal(signal.SIGCONT)
    status, said = finish(slow, family.samples[0])
    assert status == 1 and "lost its lock" in said
    assert with_reference.names() == ["ref", "s1"] and with_reference.has(family.samples[1])


def test_a_writer_that_is_alive_elsewhere_shows_it(with_reference, family):
    slow = slow_put(with_reference, node("n1"))
    lock, = holders(with_reference)
    os.utime(lock, (0, 0))
    time.sleep(2)
    assert time.time() - lock.stat().st_mtime < 60
    assert finish(slow, family.samples[0])[0] == 0


@pytest.mark.parametrize("trial", [nodes.simulated, nodes.two_hosts, nodes.mounted])
def test_nothing_reported_is_lost_by_two_writers_that_are_killed_at_random(tmp_path, trial):
    outcomes = trial(tmp_path, 30)
    if outcomes is None:
        pytest.skip("needs bindfs, and the right to mount it")
    assert outcomes["came back"] == 30 and outcomes["killed"]


def test_a_reader_held_at_any_read_outlasts_writers_that_use_its_pages_again(store, tmp_path):
    rng = random.Random(1)
    files = [write(tmp_path / f"f{i}.fa", fasta([(b"x", bases(rng, 9000))])) for i in range(12)]
    store.run("put", "--no-ref", "--level", "fast", *files)
    for number in itertools.count(1):
        reader = store.start("get", "f7", env=place(stop=number), stdout=subprocess.PIPE)
        if os.waitid(os.P_PID, reader.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT).si_code != os.CLD_STOPPED:
            reader.communicate()
            break
        for copy in range(3):
            store.run("put", "--no-ref", "--level", "fast", files[copy], "--name", f"copy-{number}-{copy}")
        reader.send_signal(signal.SIGCONT)
        assert reader.communicate()[0] == files[7].read_bytes() and reader.returncode == 0
    assert number > 10


def test_a_reader_looks_again_before_it_speaks_of_damage(filled, family):
    for number in range(1, 50):
        stale = place(system=SYSTEMS["NFS"], stale=number)
        assert filled.run("get", "s3", env=stale) == family.samples[3].read_bytes()


def test_compact_waits_for_a_reader_whose_flock_it_cannot_see(cohort, family):
    gpfs = place(system=SYSTEMS["GPFS"], flock=0)
    with cohort.start("get", "--all", env=gpfs, stdout=subprocess.PIPE) as reader:
        reader.stdout.read(1)
        with cohort.start("compact", env=gpfs, stderr=subprocess.PIPE) as compact:
            assert b"waiting for its readers" in compact.stderr.readline()
            assert reader.stdout.read().endswith(family.samples[4].read_bytes())
            compact.communicate()
    assert reader.returncode == compact.returncode == 0


def test_containers_with_one_process_id_share_a_store(with_reference, family):
    if not shutil.which("unshare") or subprocess.run([*CONTAINER, "true"], capture_output=True).returncode:
        pytest.skip("needs the right to make a PID namespace")
    contained = [*CONTAINER, PROGRAM, "--store", with_reference.path]
    with slow_put(with_reference, prefix=CONTAINER) as slow:
        assert b"ref" in subprocess.run([*contained, "ls"], check=True, capture_output=True).stdout
        with subprocess.Popen([*contained, "put", family.samples[1]], stderr=subprocess.PIPE) as other:
            assert b"(process 1 on " in other.stderr.readline()
            slow.kill()
            other.communicate()
    assert other.returncode == 0 and with_reference.has(family.samples[1])


def test_a_kernel_with_large_pages_makes_the_same_store(tmp_path):
    file = write(tmp_path / "big.fa", fasta([(b"x", bases(random.Random(1), 1_000_000))]))
    sizes = set()
    for page in 4096, 16384, 65536:
        store = Store(tmp_path / str(page))
        for words in ("put", "--no-ref", "--level", "fast", file), ("compact",):
            store.run(*words, env=place(page=page))
            sizes.add((words[0], (store.path / "data.mdb").stat().st_size))
        assert store.has(file)
    assert len(sizes) == 2
