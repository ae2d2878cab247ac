"""Sample sheets as people and spreadsheets save them."""
import csv

import pytest

from genomes import write

ROWS = [["a.fa", "first"], ["b b.fa", "Zürich 2"]]
SHEETS = {
    "tabs": "a.fa\tfirst\nb b.fa\tZürich 2\n",
    "commas and CRLF": "a.fa,first\r\nb b.fa,Zürich 2\r\n",
    "bare CR": "a.fa,first\rb b.fa,Zürich 2\r",
    "semicolons under a header": "sample;fasta\nfirst;a.fa\nZürich 2;b b.fa",
    "quotes": '"name","path"\n"first","a.fa"\n"Zürich 2","b b.fa"\n',
    "row numbers": '"","sample","assembly"\n"1","first","a.fa"\n"2","Zürich 2","b b.fa"\n',
    "white space": " a.fa , first \n\n,\n\tb b.fa,  Zürich 2\u00a0\n",
    "a title": "Cohort of 2026,,\n,,\nSample ID,Site,File\nfirst,here,a.fa\nZürich 2,there,b b.fa\n,,\n",
    "spaces": 'first a.fa\n"Zürich 2"   "b b.fa"\n',
}


@pytest.fixture
def lab(tmp_path, family):
    for (path, _), file in zip(ROWS, family.samples):
        write(tmp_path / path, file.read_bytes())
    return tmp_path


def reading(store, lab, content):
    shown = store.run("put", "--from", write(lab / "sheet", content), "--show-sheet", cwd=lab)
    return list(csv.reader(shown.decode().splitlines(), delimiter="\t"))[-2:]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("form", SHEETS)
def test_every_form_reads_the_same(store, lab, form, encoding):
    assert reading(store, lab, SHEETS[form].encode(encoding)) == ROWS
    assert not store.path.exists()


def test_paths_may_start_from_the_folder_of_the_sheet(with_reference, family, lab):
    with_reference.run("put", "--from", write(lab / "sheet.csv", SHEETS["a title"].encode()), cwd="/")
    assert with_reference.names()[1:] == ["first", "Zürich 2"]
    assert with_reference.run("get", "Zürich 2") == family.samples[1].read_bytes()


def test_a_path_may_have_a_separator_in_it(with_reference, lab):
    (lab / "a.fa").rename(lab / "a, b;c.fa")
    with_reference.run("put", "--from", "-", input=b"a, b;c.fa\n", cwd=lab)
    assert with_reference.names()[1:] == ["a, b;c"]


@pytest.mark.parametrize("content, why", [(b"a.fa,b b.fa\nb b.fa,a.fa\n", "both name files"),
                                          (b"x,y,a.fa\nz,w,b b.fa\n", "could both be the names")])
def test_an_ambiguous_sheet_stores_nothing_and_says_why(with_reference, lab, content, why):
    assert why in with_reference.refusal("put", "--from", write(lab / "sheet", content), cwd=lab)
    assert with_reference.names() == ["ref"]
