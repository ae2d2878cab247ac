"""The bytes of the files that `mount` and `serve` show, against the originals and the tools that read those."""
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest

from genomes import bases, fasta, fastq, write
from program import SANITIZED, Store
from serving import Client, Shelf, mounted, odd_layout, samtools_index, served, tool
from test_format1 import GOLDEN


@pytest.fixture(scope="module")
def shelf(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shelf")
    shelf = Shelf(Store(folder / "store"), folder)
    shelf.archive = folder / "all.hec"
    shelf.store.run("export", "--all", "-o", shelf.archive)
    shelf.contents = {name: file.read_bytes() for name, file in shelf.files.items()} | {"all.fa": shelf.joined}
    shelf.files["all.fa"] = write(folder / "all.fa", shelf.joined)
    return shelf


@pytest.mark.parametrize("source", ["store", "file"])
def test_many_clients_get_the_right_bytes_of_any_range(shelf, source):
    def ask(seed):
        rng, client = random.Random(seed), Client(server.port)
        for _ in range(12 if SANITIZED else 60):
            name, content = rng.choice(list(shelf.contents.items()))
            start = rng.choice([rng.randrange(len(content))] * 4 + [(4 << 20) % len(content) - 30, len(content) - 9])
            end = start + int(400_000 ** rng.random())
            assert client.part(f"/files/{name}", start, end) == content[start:end], (name, start, end)
        client.connection.close()

    with served(shelf.store, *["--file", shelf.archive] * (source == "file")) as server, ThreadPoolExecutor(16) as pool:
        list(pool.map(ask, range(16)))


def test_whole_files_stream_side_by_side_and_each_index_is_that_of_samtools(shelf):
    def download(name):
        client = Client(server.port)
        assert client.get(f"/files/{name}") == shelf.contents[name]
        assert client.get(f"/files/{name}.fai") == samtools_index(shelf.files[name])
        client.connection.close()

    with served(shelf.store) as server, ThreadPoolExecutor(8) as pool:
        list(pool.map(download, [*shelf.contents, "near.fa", "near.fa"]))


def test_samtools_reads_by_url(shelf, tmp_path):
    regions = "m2:5,000-9,000", "m1:4,194,000-4,195,000"
    with served(shelf.store) as server:
        for name in "masked.fa", "all.fa":
            assert tool("samtools", "faidx", f"{server.url}/files/{name}", *regions, cwd=tmp_path) == tool(
                "samtools", "faidx", shelf.files[name], *regions)


def test_tools_give_on_a_mount_what_they_give_on_the_plain_files(shelf, tmp_path):
    plain, folder = shelf.files["ref.fa"].parent, tmp_path / "mounted"
    bed = write(tmp_path / "a.bed", b"m1\t4194000\t4195000\tx\t0\t-\nd7\t0\t2007\ty\t0\t+\n")
    tool("samtools", "faidx", plain / "all.fa")  # the index that bedtools would make has the CR in a name
    commands = [("samtools", "faidx", "masked.fa", "m2:1-70,000", "m1:5,999,000"),
                ("samtools", "fqidx", "reads.fq", "read.2999/1"),
                ("bedtools", "getfasta", "-s", "-fi", "all.fa", "-bed", bed),
                ("minimap2", "-v1", "-xasm5", "ref.fa", "draft.fa")]
    with mounted(shelf.store, folder, "--file", shelf.archive), ThreadPoolExecutor(8) as pool:
        assert {file.name: file.stat().st_size for file in folder.iterdir()} == {
            name + suffix: len(samtools_index(file)) if suffix else file.stat().st_size
            for name, file in shelf.files.items() for suffix in ("", ".fai")}
        for command in commands:
            assert tool(*command, cwd=folder) == tool(*command, cwd=plain) != b""
        assert dict(zip(shelf.contents, pool.map(lambda name: (folder / name).read_bytes(), shelf.contents))) == \
            shelf.contents


def test_any_layout_reads_back_and_has_the_index_of_samtools_or_none(store, tmp_path):
    rng = random.Random(3)
    genome = bases(rng, 3000)
    texts = [odd_layout(rng, genome) for _ in range(100 if SANITIZED else 400)]
    texts += [b">a\nAC\n>", b">a\nAC\n\n\r", b"\xef\xbb\xbf>a\nAC\n", b">a\nAC GT AC\nAC GT AC\nA\n", b">a\0b\nAC"]
    files = [write(tmp_path / f"f{i}.fa", text) for i, text in enumerate(texts)]
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"c", genome)])))
    store.run("put", *files)
    indexed = 0
    with served(store) as server:
        listed = server.get("/files/").decode().split()
        for file, text in zip(files, texts):
            path = next(path for path in listed if path[:-3] == f"/files/{file.stem}")
            start = rng.randrange(len(text))
            assert server.get(path) == text and server.part(path, start, start + 30) == text[start:start + 30]
            index = samtools_index(file)
            said = server.get(f"{path}.fai", 200 if index else 404)
            assert said == index if index else b"can have no .fai index, since" in said, text
            indexed += bool(index)
    assert len(files) / 3 < indexed < len(files) * 3 / 4


@pytest.mark.parametrize("name", ["wide.fa", "reads.fq"])
def test_files_that_are_decoded_by_the_block_read_at_any_offset(store, tmp_path, name):
    rng = random.Random(4)
    if name == "wide.fa":
        text = ("\ufeff>\u00e9\u4e00\U0001F9EC\n" + fasta([(b"a", bases(rng, 4_400_000))]).decode()).encode("utf-16-le")
    else:
        text = fastq(rng, [5000] * 100) * (1 if SANITIZED else 40)
    store.run("put", "--no-ref", "--level", "fast", write(tmp_path / name, text))
    assert SANITIZED or store.json("info", name[:-3])["blocks"] > 1
    with served(store) as server:
        for start in len(text) - 99, len(text) // 2, 0:
            assert server.part(f"/files/{name}", start, start + 99) == text[start:start + 99]
        assert server.get(f"/files/{name}") == text
        index = server.ask(f"/files/{name}.fai")
    assert b"UTF-16" in index.body if name == "wide.fa" else index.body == samtools_index(tmp_path / name)


def test_a_store_of_format_1_is_shown_too(tmp_path):
    golden_store = Store(shutil.copytree(GOLDEN / "store", tmp_path / "store"))
    with served(golden_store) as server:
        for entry in golden_store.json("ls"):
            whole = golden_store.run("get", entry["name"])
            path = f"/files/{quote(entry['name'])}.f{'q' if whole.startswith(b'@') else 'a'}"
            assert server.get(path) == whole
