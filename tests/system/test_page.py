"""The page of `serve`, driven in headless Chromium."""
import os
import random
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

from genomes import bases, fasta, mutated, write
from outside import BROWSER_FLAGS
from program import Store
from serving import served

HOSTILE = "<img/src=x/onerror=document.title=1>&amp;"


class Page:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def until(self, condition):
        return WebDriverWait(self.driver, 30, 0.02).until(lambda _: condition())

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(element => element.textContent)", selector)

    def type(self, selector, text):
        self.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.BACKSPACE, text)

    def choose(self, name):
        self.type("#search", name)
        self.until(lambda: self.texts("#items span") == [name])
        self.find("#items button").click()
        self.until(lambda: self.texts("#records td") and self.texts("#lean-count") != [""])

    def download(self, selector):
        self.until(self.find(selector).is_displayed)
        self.find(selector).click()
        file = self.until(lambda: next((file for file in self.downloads.glob("*.fa") if file.stat().st_size), None))
        content = file.read_bytes()
        file.unlink()
        return content


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("page"), random.Random(1)
    store, genome = Store(folder / "a<b>.store"), bases(rng, 5000)
    store.run("add-ref", write(folder / "ref.fa", fasta([(b"chr", genome)])))
    ancestor = mutated(rng, genome, 60)
    store.run("put", *(write(folder / f"s{i:03}.fa", fasta([(b"chr", mutated(rng, ancestor, 2))])) for i in range(120)))
    store.run("put", "--name", HOSTILE, "-", input=fasta([(b"<i>%d" % i, genome[i:i + 99]) for i in range(130)]))
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in *BROWSER_FLAGS, f"--user-data-dir={folder / 'browser'}", "--window-size=1200,800":
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(folder / "downloads")})
    service = Service(shutil.which("chromedriver"))
    with served(store) as server, webdriver.Chrome(service=service, options=options) as driver:
        yield store, server, Page(driver, folder / "downloads")


@pytest.fixture
def page(site, request):
    page = site[2]
    page.store, page.url = site[0], site[1].url
    page.driver.get(page.url)
    page.until(lambda: page.texts("#matched") == ["122 of 122"])
    yield page
    if folder := os.environ.get("HECATE_SCREENSHOTS"):
        page.driver.save_screenshot(f"{folder}/{request.node.name}.png")
    assert page.driver.title == "a<b>.store" and page.texts("img, i") == []


def test_the_list_comes_in_parts_and_is_searched_in_any_case(page):
    assert page.texts("#items span") == page.store.names()[:50]
    page.find("#more-items").click()
    page.until(lambda: page.texts("#items span") == page.store.names()[:100])
    page.type("#search", "S11")
    page.until(lambda: page.texts("#items span") == [f"s11{i}" for i in range(10)])
    assert not page.find("#more-items").is_displayed()


def test_a_sample_shows_its_records_and_leans_and_gives_its_regions_file_and_url(page):
    page.choose("s100")
    leans = [lean["name"] for lean in page.store.json("info", "s100")["leans"]]
    assert page.texts("#leans td:first-child") == leans != []
    assert page.texts("#records td") == ["chr", f"{page.store.json('ls', 's100')[0]['length']:,}"]
    assert page.download("#download") == page.store.run("get", "s100")
    page.find("#copy").click()
    page.until(lambda: page.texts("#copy") == ["Copied"])
    page.find("#region").send_keys(Keys.CONTROL, "v")
    assert page.find("#region").get_attribute("value") == f"{page.url}/files/s100.fa"
    page.type("#region", "nothing:1-5\n")
    page.until(lambda: "nothing" in page.find("#problem").text)
    page.type("#region", "chr:1,001-1,400\n")
    assert page.download("#save-region") == page.store.run("get", "s100", "chr:1,001-1,400")
    assert page.texts("#sequence") == [page.store.run("get", "s100", "chr:1,001-1,400").decode()]


def test_names_stay_text_and_many_records_come_in_parts(page):
    page.choose(HOSTILE)
    page.find("#more-records").click()
    page.until(lambda: page.texts("#records td:first-child") == [f"<i>{i}" for i in range(130)])
    page.find("#records button").click()
    page.until(lambda: page.texts("#sequence") == [page.store.run("get", HOSTILE, "<i>0:1-99").decode()])
    assert page.texts("#name") == [HOSTILE] and page.download("#download") == page.store.run("get", HOSTILE)


@pytest.mark.parametrize("way, command", [("locus", ["locus"]), ("region", ["get", "--all"])])
def test_across_samples_it_gives_what_the_commands_do(page, way, command):
    page.find("#show-across").click()
    page.find(f"[value={way}]").click()
    page.type("#across-region", "chr:2001-2300\n")
    page.until(page.find("#go-on").is_displayed)
    page.find("#go-on").click()
    page.until(lambda: page.texts("#progress") == ["Found in 120 of 121 samples."])
    assert page.download("#save-across") == page.store.run(*command, "chr:2001-2300")
    assert page.texts("#found tr:last-child td")[0] == HOSTILE


def test_the_report_has_its_plots(page):
    page.find("#show-report").click()
    page.until(lambda: not page.find("#reporting").is_displayed())
    page.driver.switch_to.frame(page.find("#plots"))
    assert len(page.texts("#samples g")) == 121 and len(page.texts("#totals polyline")) == 2
    page.driver.switch_to.default_content()
