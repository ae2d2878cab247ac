"""Samples come back as files: under their names, with a suffix, or as they came."""
import bz2
import gzip
import lzma

import pytest
import zstandard

from genomes import write
from program import refusal, run

PACK = {".gz": gzip.compress, ".zst": zstandard.compress, ".xz": lzma.compress, ".bz2": bz2.compress}
UNPACK = {".gz": gzip.decompress, ".xz": lzma.decompress, ".bz2": bz2.decompress,
          ".zst": lambda packed: zstandard.ZstdDecompressor().stream_reader(packed, read_across_frames=True).read()}


def tree(folder):
    return {str(file.relative_to(folder)): UNPACK.get(file.suffix, bytes)(file.read_bytes())
            for file in folder.rglob("*") if file.is_file()}


@pytest.fixture
def arrived(tmp_path, family):
    for path, file in zip(["a.fna", "x/b.fa.gz", "x/y/c.fasta.zst", "x/d e.fa.xz", "z/f.fas.bz2"], family.samples):
        target = tmp_path / "in" / path
        target.parent.mkdir(parents=True, exist_ok=True)
        write(target, PACK.get(target.suffix, bytes)(file.read_bytes()))
    return tmp_path / "in"


def test_the_tree_outlives_renaming_removal_and_export(with_reference, arrived, tmp_path):
    with_reference.run("put", arrived)
    with_reference.run("mv", "b", "other")
    with_reference.run("rm", "a")
    (arrived / "a.fna").unlink()
    with_reference.run("compact")
    with_reference.run("export", "--all", "-o", tmp_path / "all.hec")
    run("--store", tmp_path / "second", "import", tmp_path / "all.hec")
    for at, source in enumerate([["--store", with_reference.path], ["--file", tmp_path / "all.hec"],
                                 ["--store", tmp_path / "second"]]):
        run("get", *source, "--all", "--as-put", "-d", tmp_path / f"out{at}")
        assert tree(tmp_path / f"out{at}") == tree(arrived)


def test_files_of_one_name_get_a_folder_each_and_a_pipe_gets_its_samples_name(with_reference, family, tmp_path):
    contents = [file.read_bytes() for file in family.samples[:3]]
    for name, content in zip("pq", contents):
        with_reference.run("put", write(tmp_path / "contigs.fasta", content), "--name", name)
    with_reference.run("put", "-", "--name", "r", input=contents[2])
    assert [entry["file"] for entry in with_reference.json("ls")] == ["ref.fa", "contigs.fasta", "contigs.fasta", None]
    with_reference.run("get", "--all", "--as-put", "-d", tmp_path / "out")
    assert tree(tmp_path / "out") == dict(zip(["p/contigs.fasta", "q/contigs.fasta", "r.fa"], contents))


def test_a_link_in_the_folder_is_not_followed(with_reference, arrived, tmp_path):
    with_reference.run("put", arrived)
    (tmp_path / "out").mkdir()
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "out" / "x").symlink_to(tmp_path / "elsewhere")
    assert "not followed" in with_reference.refusal("get", "--all", "--as-put", "-d", tmp_path / "out")
    assert not list((tmp_path / "elsewhere").iterdir())


@pytest.mark.parametrize("suffix", [".fna", *(f".fa{ending}" for ending in PACK)])
def test_some_samples_with_a_suffix(filled, family, tmp_path, suffix):
    filled.run("get", "s3", "s1", "-d", tmp_path, "--suffix", suffix)
    assert tree(tmp_path) == {f"s{at}{suffix}": family.samples[at].read_bytes() for at in (1, 3)}


@pytest.mark.parametrize("ending", PACK)
def test_output_is_compressed_as_its_name_says(filled, family, tmp_path, ending):
    filled.run("get", "--all", "-o", tmp_path / f"all.fa{ending}")
    assert tree(tmp_path) == {f"all.fa{ending}": b"".join(file.read_bytes() for file in family.samples)}


def test_a_suffix_cannot_lead_elsewhere(filled, tmp_path):
    assert "--suffix" in filled.refusal("get", "s0", "-d", tmp_path, "--suffix", "/../x", status=2)


def test_each_of_several_files_gets_an_archive_beside_it(family, tmp_path):
    files = [write(tmp_path / file.name, file.read_bytes()) for file in family.samples[:2]]
    run("compress", *files)
    assert [run("decompress", archive, "-o", "-") for archive in sorted(tmp_path.glob("*.hec"))] == \
        [file.read_bytes() for file in files]
    assert "is for one file" in refusal("compress", *files, "-o", tmp_path / "both.hec", status=2)
