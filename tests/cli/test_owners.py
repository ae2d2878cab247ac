"""A store that several users work on, and one whose files lie elsewhere."""
import errno
import os
import shutil
import stat
import subprocess
import tempfile
from pathlib import Path

import pytest

from program import PROGRAM, Store

OWNER, COLLEAGUE, STRANGER, LAB = 61001, 61002, 61003, 61000


class Lab:
    """A store of OWNER's, in a folder that everyone can reach."""

    def __init__(self, folder, family):
        folder.chmod(0o755)
        self.store, self.program = Store(folder / "store"), shutil.copy(PROGRAM, folder)
        self.files = [Path(shutil.copy(file, folder)) for file in family.files]
        for file in self.files:
            file.chmod(0o644)

    def user(self, uid, umask=0o022, groups=(LAB,)):
        return {"executable": self.program, "cwd": "/", "user": uid, "group": uid, "extra_groups": groups,
                "umask": umask}

    def fill(self, folder_mode, umask, groups=(LAB,)):
        self.store.path.mkdir()
        os.chown(self.store.path, OWNER, LAB)
        self.store.path.chmod(folder_mode)
        self.store.run("add-ref", self.files[0], **self.user(OWNER, umask, groups))
        self.store.run("put", *self.files[1:3], **self.user(OWNER, umask, groups))

    def strip(self):
        self.store.drop_cache()
        for name in "lock.mdb", "writer.lock":
            (self.store.path / name).unlink()

    def rights(self):
        return {(info.st_uid, info.st_gid, stat.S_ISDIR(info.st_mode), info.st_mode & 0o777)
                for info in map(Path.stat, self.store.path.rglob("*"))}

    def check_owner_can_do_all(self, groups=(LAB,)):
        for words in ("put", self.files[5]), ("rm", "s1"), ("compact",), ("compact", "--drop-cache"), ("verify",):
            self.store.run(*words, **self.user(OWNER, groups=groups))


@pytest.fixture
def lab(family):
    if os.geteuid() != 0:
        pytest.skip("needs root, to act as other users")
    with tempfile.TemporaryDirectory() as folder:
        yield Lab(Path(folder), family)


@pytest.mark.parametrize("mode, roots_umask", [(0o600, 0o000), (0o640, 0o022), (0o664, 0o077)])
def test_what_root_makes_is_the_owners(lab, mode, roots_umask):
    lab.fill(0o2775, 0o777 & ~mode & ~0o111)
    wanted = {(OWNER, LAB, False, mode), (OWNER, LAB, True, mode | (mode & 0o444) >> 2)}
    for words in ("variants", "s1"), ("put", lab.files[3]), ("rm", "s0"), ("compact",):
        if words[0] in ("put", "compact"):
            lab.strip()
        elif words[0] == "variants":
            lab.store.drop_cache()
        lab.store.run(*words, umask=roots_umask)
        assert lab.rights() <= wanted and (words[0] == "compact" or any(lab.store.path.glob("cache/bases-*")))
    lab.check_owner_can_do_all()


@pytest.mark.parametrize("umask", [0o002, 0o022])
def test_a_colleagues_read_leaves_nothing_in_the_owners_way(lab, umask):
    lab.fill(0o2775, umask)
    lab.strip()
    assert lab.store.run("get", "s1", **lab.user(COLLEAGUE, 0o077)) == lab.files[2].read_bytes()
    assert lab.store.run("variants", "s1", **lab.user(COLLEAGUE, 0o077))  # which, unlike get, uses the cache
    if umask == 0o022:
        assert [file.name for file in lab.store.path.iterdir()] == ["data.mdb"]
        assert "Permission denied" in lab.store.refusal("rm", "s1", **lab.user(COLLEAGUE))
        assert [file.name for file in lab.store.path.iterdir()] == ["data.mdb"]
    lab.check_owner_can_do_all()


@pytest.mark.parametrize("owners_groups", [(LAB,), ()])
def test_a_colleagues_compact_keeps_the_owner_in_and_strangers_out(lab, owners_groups):
    lab.fill(0o2775, 0o007, owners_groups)
    if not owners_groups:
        try:
            os.getxattr(lab.store.path, "system.posix_acl_access")
        except OSError as why:
            if why.errno != errno.ENODATA:
                pytest.skip("needs a file system with ACLs")
    lab.store.path.chmod(0o775)
    lab.strip()
    for words in ("put", lab.files[3]), ("rm", "s0"), ("compact",):
        lab.store.run(*words, **lab.user(COLLEAGUE, 0o000))
    assert lab.rights() == {(COLLEAGUE, LAB, False, 0o660), (COLLEAGUE, LAB, True, 0o770)}
    assert "Permission denied" in lab.store.refusal("ls", **lab.user(STRANGER, groups=(COLLEAGUE,)))
    lab.check_owner_can_do_all(owners_groups)
    lab.store.run("rm", "s2", **lab.user(COLLEAGUE))


def test_lock_files_that_another_user_left_do_not_stop_the_owner(lab):
    lab.fill(0o2775, 0o002)
    for name in "lock.mdb", "writer.lock":
        os.chown(lab.store.path / name, COLLEAGUE, COLLEAGUE)
        (lab.store.path / name).chmod(0o644)
    lab.check_owner_can_do_all()


def test_the_lock_of_a_killed_root_does_not_stop_the_owner(lab):
    lab.fill(0o700, 0o077)
    with lab.store.start("put", "-", "--name", "slow", stdin=subprocess.PIPE) as slow:
        while not any(lab.store.path.glob("cluster.lock/*")):
            assert slow.poll() is None
        slow.kill()
    lab.check_owner_can_do_all()


def move_away(path, folder):
    folder.mkdir(exist_ok=True)
    path.symlink_to(shutil.move(path, folder))


@pytest.mark.parametrize("flags", [(), ("--drop-cache",)])
@pytest.mark.parametrize("moved", ["data.mdb", "cache", "cache/family-1", "cache/family-1/bases-*"])
def test_removal_follows_links_and_spares_what_is_not_the_stores(cohort, family, tmp_path, moved, flags):
    elsewhere, paths = tmp_path / "elsewhere", list(cohort.path.glob(moved))
    for path in paths:
        move_away(path, elsewhere)
    ours = [file for file in elsewhere.rglob("*") if file.is_file() and "family-1" in f"{moved} {file}"]
    assert paths and (ours or moved == "data.mdb")
    before = {file: file.read_bytes() for file in ours if file.name.startswith("bases")}
    others = [folder / "tmp-notes" for folder in (elsewhere, *elsewhere.iterdir()) if folder.is_dir()]
    for file in others:
        file.write_text("mine")
    cohort.run("rm", "s0", "s4")
    cohort.run("compact", *flags)
    assert not any(file.exists() and file.read_bytes() == content for file, content in before.items())
    assert not any(b"patient-4-secret" in file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    assert all(file.read_text() == "mine" for file in others)
    assert paths[0].is_symlink() == ("family" not in moved)
    assert cohort.has(*family.samples[1:4])


def test_compact_tells_of_a_hard_link_that_keeps_what_was_removed(cohort, tmp_path):
    os.link(cohort.path / "data.mdb", tmp_path / "kept.mdb")
    cohort.run("rm", "s0")
    assert "hard link" in cohort.says("compact")
    cohort.run("rm", "s1")
    assert "hard link" not in cohort.says("compact")
