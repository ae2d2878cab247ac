"""Folders, tar and zip files go in as they are."""
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from genomes import write


def tar_of(members, mode="w"):
    held = io.BytesIO()
    with tarfile.open(fileobj=held, mode=mode) as archive:
        for path, content in members.items():
            entry = tarfile.TarInfo(path)
            if isinstance(content, tuple):
                entry.type, entry.linkname = content
                content = b""
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return held.getvalue()


def zip_of(members, method=zipfile.ZIP_DEFLATED):
    held = io.BytesIO()
    with zipfile.ZipFile(held, "w", method) as archive:
        for path, content in members.items():
            archive.writestr(path, content)
    return held.getvalue()


def folder_of(folder, members):
    for path, content in members.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        write(folder / path, content)
    return folder


PACKERS = {
    "tar": tar_of,
    "tar.gz": lambda members: tar_of(members, "w:gz"),
    "tar.xz": lambda members: tar_of(members, "w:xz"),
    "tar.bz2": lambda members: tar_of(members, "w:bz2"),
    "zip": zip_of,
}


@pytest.fixture
def members(family):
    return {f"set/{file.name}": file.read_bytes() for file in family.samples}


def files_of(store):
    return {entry["name"]: entry["file"] for entry in store.json("ls") if entry["kind"] == "sample"}


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("kind", PACKERS)
def test_every_member_is_stored_in_the_order_of_the_archive(with_reference, family, members, tmp_path, kind, piped):
    content = PACKERS[kind](dict(reversed(members.items())))
    if piped:
        with_reference.run("put", "-", input=content)
    else:
        with_reference.run("put", write(tmp_path / f"all.{kind}", content))
    assert with_reference.has(*family.samples)
    assert list(files_of(with_reference).values()) == list(reversed(members))


def test_a_folder_is_gone_through_in_the_order_of_its_bytes(with_reference, family, tmp_path):
    paths = ["B.fa", "a/z.fa", "b/c/d.fasta", "é.fna"]
    folder = folder_of(tmp_path / "in", dict(zip(reversed(paths), map(lambda f: f.read_bytes(), family.samples))))
    (folder / "a" / "round").symlink_to(folder)
    with_reference.run("put", folder)
    assert files_of(with_reference) == dict(zip(["B", "z", "d", "é"], paths))


def test_members_may_be_compressed_or_archives(with_reference, family, tmp_path):
    s0, s1, s2 = (file.read_bytes() for file in family.samples[:3])
    inner = tar_of({"s2.fa.xz": lzma.compress(s2)}, "w:gz")
    with_reference.run("put", write(tmp_path / "a.zip", zip_of({"s0.fa.gz": gzip.compress(s0), "s1.fa": s1,
                                                                "more.tar.gz": inner})))
    assert with_reference.has(*family.samples[:3])
    assert files_of(with_reference) == {"s0": "s0.fa.gz", "s1": "s1.fa", "s2": "more/s2.fa.xz"}


@pytest.mark.parametrize("kind", ["folder", "tar", "zip"])
def test_what_desktops_leave_and_other_kinds_are_passed_over(with_reference, family, members, tmp_path, kind):
    members |= {"__MACOSX/set/._s0.fa": b"\0\5\x16\7" + bytes(80), "set/._s1.fa": b"\0\5\x16\7" + bytes(80),
                "set/.DS_Store": bytes(64), "set/README.md": b"# Genomes\n", "set/md5sum.txt": b"00ff  s0.fa\n",
                ".Trash-1000/old.fa": b">old\nACGT\n", "set/.ipynb_checkpoints/s0-checkpoint.fa": b">old\nACGT\n"}
    source = folder_of(tmp_path / "in", members) if kind == "folder" else write(tmp_path / "in", PACKERS[kind](members))
    assert "passed over" in with_reference.says("put", source)
    assert list(files_of(with_reference)) == [file.stem for file in family.samples]


def test_one_without_sequence_is_refused(with_reference, tmp_path):
    file = write(tmp_path / "a.zip", zip_of({"README.md": b"# Nothing\n"}))
    assert "holds no FASTA or FASTQ file" in with_reference.refusal("put", file)


@pytest.mark.parametrize("kind", ["tar", "tar.gz", "zip"])
def test_a_cut_archive_keeps_its_whole_members(with_reference, family, members, tmp_path, kind):
    content = PACKERS[kind](members)
    assert "truncated" in with_reference.refusal("put", write(tmp_path / "cut", content[:len(content) * 7 // 10]))
    assert list(files_of(with_reference)) == ["s0", "s1", "s2"]
    assert with_reference.has(*family.samples[:3])


def test_a_damaged_member_of_a_zip_file_is_not_stored(with_reference, family, members, tmp_path):
    content = bytearray(zip_of(members, zipfile.ZIP_STORED))
    at = content.index(b"A", len(content) // 2)
    content[at] = ord("C")
    assert "s2.fa" in with_reference.refusal("put", write(tmp_path / "a.zip", content))
    assert "s2" not in files_of(with_reference)
    assert with_reference.has(*family.samples[:2])


def test_nothing_is_kept_of_a_compressed_tar_file_whose_checksum_fails(with_reference, members, tmp_path):
    content = bytearray(gzip.compress(tar_of(members), 0))
    content[content.index(b"A", 4000)] = ord("C")
    assert "none of its files is kept" in with_reference.refusal("put", write(tmp_path / "a.tar.gz", content))
    assert not files_of(with_reference)


def test_links_in_a_tar_file(with_reference, family, tmp_path):
    content = family.samples[0].read_bytes()
    file = write(tmp_path / "a.tar", tar_of({"a.fa": content, "b.fa": (tarfile.LNKTYPE, "a.fa"),
                                             "c.fa": (tarfile.SYMTYPE, str(family.samples[1]))}))
    assert "is a symbolic link" in with_reference.says("put", file)
    assert list(files_of(with_reference)) == ["a", "b"]
    assert with_reference.run("get", "b") == content


def test_a_link_that_leads_nowhere_is_an_error(with_reference, members, tmp_path):
    folder = folder_of(tmp_path / "in", members)
    (folder / "gone.fa").symlink_to("nowhere")
    assert "leads nowhere" in with_reference.refusal("put", folder)
    assert len(files_of(with_reference)) == len(members)


def test_the_limits_are_named(with_reference, tmp_path):
    content = tar_of({"x.fa": b">x\nACGT\n"})
    for _ in range(3):
        content = tar_of({"in.tar": content})
    assert "3 deep" in with_reference.refusal("put", write(tmp_path / "nest.tar", content))
    assert "1000 bytes" in with_reference.refusal("put", "-", input=tar_of({"directory/" * 100 + "x.fa": b">x\nA\n"}))
    assert "64 deep" in with_reference.refusal("put", folder_of(tmp_path / "deep", {"d/" * 70 + "x.fa": b">x\nA\n"}))
    assert not files_of(with_reference)


def test_no_stored_path_leads_out_of_the_folder(with_reference, family, tmp_path):
    first, second = (file.read_bytes() for file in family.samples[:2])
    with_reference.run("put", "-", input=tar_of({"../../up.fa": first, f"{tmp_path}/rooted.fa": second}))
    out = tmp_path / "a" / "b" / "out"
    out.parent.mkdir(parents=True)
    with_reference.run("get", "--all", "--as-put", "-d", out)
    assert sorted(file.read_bytes() for file in out.rglob("*.fa")) == sorted([first, second])
    assert all(out in file.parents for file in tmp_path.rglob("*.fa"))
