"""The workflow reads a list as `put --from` does."""
import gzip
import os
from pathlib import Path

import pytest

from genomes import write
from program import PROGRAM, Store
from sheet import read_sheet

FILES = [b"a.fa", b"b.FASTA", b"c.1.fna.gz", b"d.fa.fa", b"e.txt", b".fa", b"sub/f.fq.gz.gz", b" g .fa", b'"h".fa',
         b"i,j;k.fa", b"#l.fa", b"caf\xe9.fa", "\u00e9\U0001f9ec.fa".encode(), "m\u2028\u0085n.fa".encode(), b"path",
         "\u00a0".encode(), b"other/a.fa"]
TEXT = "a.fa\tone\r\n\u00e9\U0001f9ec.fa\r\n"
LISTS = {
    "paths": b"\n".join(FILES[:-1]) + b"\n",
    "no last line end": b"a.fa\nb.FASTA",
    "CRLF": b"a.fa\tone\r\nb.FASTA\r\n",
    "CR": b"a.fa\rb.FASTA\ttwo\r",
    "blank lines": b"\n \t\na.fa\n\t\t\r\n\nb.FASTA\n  \n",
    "joined lists with marks": b"\xef\xbb\xbfa.fa\n\xef\xbb\xbfb.FASTA\n\xef\xbb\xbf\n",
    "further and empty columns": b"a.fa\tone\tx\ty\nb.FASTA\t\tx\ne.txt\t\n",
    "quotes and spaces in names": b'a.fa\t"one"\nb.FASTA\t two \n',
    "legacy code page": b"a.fa\tM\xfcller\nb.FASTA\tM\xf6ller\n",
    "a file called path": b"path\tname\na.fa\n",
    "a line twice": b"a.fa\nb.FASTA\na.fa\n",
    "a file by two paths": b"a.fa\n./a.fa\n",
    "a file under two names": b"a.fa\tone\na.fa\ttwo\n",
    "empty": b"",
    "a table": b'Sample;FASTA\r\n"one; two";a.fa\r\nthree;"i,j;k.fa"\r\n',
    **{f"{code}{mark and ' with a mark'}": (mark + TEXT).encode(code)
       for code in ("utf-8", "utf-16-le", "utf-16-be") for mark in ("", "\ufeff")}}
BAD_LISTS = {"FASTA": b">a\nACGT\n", "binary data": gzip.compress(b"a.fa\n", mtime=0),
             "two files": b"a.fa\nother/a.fa\n", "standard input": b"-\n"}


@pytest.fixture
def listed(tmp_path, monkeypatch):
    """A folder of small files, which is the current one."""
    monkeypatch.chdir(tmp_path)
    for i, name in enumerate(FILES):
        file = Path(os.fsdecode(name))
        file.parent.mkdir(exist_ok=True)
        write(file, b">%d\nACGT\n" % i)
    return tmp_path


@pytest.mark.parametrize("kind", LISTS)
def test_a_list_means_to_the_workflow_what_it_means_to_put(listed, kind):
    store, sheet = Store(listed / "store"), write(listed / "list", LISTS[kind])
    store.run("put", "--no-ref", "--from", sheet)
    names = [line.split(b"\t")[0] for line in store.run("ls").splitlines()] if store.path.exists() else []
    assert bool(names) == (kind != "empty")
    samples = read_sheet(PROGRAM, sheet)
    assert [(sample.name, Path(os.fsdecode(sample.path)).read_bytes()) for sample in samples] == [
        (name, store.run("get", name)) for name in names]


@pytest.mark.parametrize("cause", BAD_LISTS)
def test_a_list_that_put_refuses_is_refused_by_the_workflow(listed, cause):
    sheet = write(listed / "list", BAD_LISTS[cause])
    assert Store(listed / "store").attempt("put", "--no-ref", "--from", sheet).returncode
    with pytest.raises(ValueError, match=cause):
        read_sheet(PROGRAM, sheet)
