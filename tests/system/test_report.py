"""The report, as headless Chromium shows it."""
import html
import random
import re
import subprocess

import pytest

from genomes import bases, fasta, mutated, write
from outside import BROWSER_FLAGS
from program import Store

HOSTILE = "<img/src=x/onerror=document.title=1></svg>&amp;"
# Run after the page's own script: types a price, and notes what the browser made of the page.
PROBE = """<script>price.value = 2e9; price.dispatchEvent(new Event('input'));
const boxes = [...document.querySelectorAll('#samples text')].map(text => text.getBoundingClientRect());
document.body.dataset.inside = boxes.every(box => box.left >= 0 && box.right <= innerWidth);
document.body.dataset.images = document.images.length;</script>"""


def shown(page, folder):
    probed = write(folder / "probed.html", page + PROBE.encode())
    return subprocess.run(
        ["chromium", *BROWSER_FLAGS, f"--user-data-dir={folder / 'browser'}", "--dump-dom", probed.as_uri()],
        capture_output=True, text=True, check=True, timeout=120).stdout


@pytest.mark.parametrize("count, bars", [(10, 10), (10_000, 200)])
def test_the_page_is_readable_names_its_outliers_and_keeps_names_as_text(tmp_path, count, bars):
    rng, store = random.Random(1), Store(tmp_path / "a<b>.store")
    genome = bases(rng, 3000)
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"chr", genome)])))
    samples = [(b"s%d" % i, mutated(rng, genome, i % 3 * (i < 100))) for i in range(count)]
    samples[5], samples[8] = (HOSTILE.encode(), mutated(rng, genome, 400)), (b"half", genome[:1500])
    store.run("put", "--split-records", "-q", "-", input=fasta(samples))

    page = store.run("report", "-o", "-", "--price", "1000000000", "--copies", "3")
    size = store.json("info")["size"]
    assert f'data-bytes="{size}">{size * 3 / 1000:.2f}<'.encode() in page and b"//" not in page
    dom = shown(page, tmp_path)
    assert f'data-bytes="{size}">{size * 6 / 1000:.2f}<' in dom
    assert 'data-inside="true" data-images="0"' in dom and "<title>a&lt;b&gt;.store</title>" in dom
    assert dom.count("<g>") == bars and "from sample 1 on" in dom
    assert "</span>differences<" in dom
    outliers = re.findall("<tr><td>(.*?)</td>", dom.split('id="outliers"')[1].split("</table>")[0])
    assert sorted(map(html.unescape, outliers)) == [HOSTILE, "half"]
