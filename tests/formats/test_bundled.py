"""The bundled report as Word and PDF, read back by other programs and compared with its site.

REDD names the binary. The PDF is printed by whichever browser it finds.
"""

import functools
import os
import re
import subprocess
import tempfile
import threading
import unicodedata
import unittest
from collections import Counter
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from zipfile import ZipFile

import pypandoc
from lxml import etree, html
from pypdf import PdfReader

REPOSITORY = Path(__file__).resolve().parents[2]
REDD = os.environ.get("REDD", REPOSITORY / "target/release/redd")
SCRATCH = tempfile.TemporaryDirectory()
HEADINGS = ".//h1|.//h2|.//h3|.//h4|.//h5|.//h6"


def tearDownModule():
    SCRATCH.cleanup()


@functools.cache
def built(kind, folder=REPOSITORY):
    out = Path(SCRATCH.name, f"{folder.name}.{kind}")
    subprocess.run([REDD, "build", "--quiet", folder, "--format", kind, "--out", out], check=True)
    return out


def site():
    """What a reader of the site sees without opening anything, and of the data files only their titles."""
    page = html.parse(built("html") / "print.html").find(".//main")
    hidden = ["on-paper", "title-page", "tools", "repeat", "narrow", "tick", "facts"]
    for part in page.xpath(".//footer|.//svg"):
        part.drop_tree()
    for part in page.xpath(".//*[@class]"):
        if any(name in hidden for name in part.get("class").split()):
            part.drop_tree()
    # On the site, the front page's own title stands under the report's.
    page.find(".//h2").tag = "h1"
    return page


@functools.cache
def from_word():
    return pypandoc.convert_file(built("docx"), "html", extra_args=["--mathml", "--wrap=none"])


def word():
    """The same part of the Word file, as Pandoc reads it."""
    page = html.fromstring(f"<main>{from_word()}</main>")
    for part in page.xpath(".//annotation"):
        part.drop_tree()
    first = page.find("h1")
    last = page.xpath("./h1[.='Data files']")[0]
    facts = [part for part in last.itersiblings() if part.tag == "p"]
    for part in [*first.itersiblings(preceding=True), *facts]:
        page.remove(part)
    return page


def bare(text):
    """Without spaces or the accents of math, and with each letter in its plain form."""
    return re.sub(r"[\s\u200b\u2061-\u2063ˆ¯\u0302\u0304\u0305]", "", unicodedata.normalize("NFKC", text)).replace("-", "−")


def symbols(formula):
    """Its letters, digits and signs in order."""
    return "".join(c for c in bare(formula.text_content()) if c.isalnum() or c in "=+−<>≤≥∑()/")


class Word(unittest.TestCase):
    maxDiff = 3000

    def test_headings(self):
        def headings(page):
            return [(heading.tag, bare(heading.text_content())) for heading in page.xpath(HEADINGS)]

        expected = headings(site())
        self.assertGreater(len(expected), 50)
        self.assertEqual(headings(word()), expected)

    def test_tables(self):
        def tables(page):
            def cells(row):
                return [(bare(cell.text_content()), cell.get("colspan", "1")) for cell in row]

            return [[cells(row) for row in table.iter("tr")] for table in page.iter("table")]

        expected = tables(site())
        found = tables(word())
        self.assertGreater(len(expected), 50)
        self.assertEqual(len(found), len(expected))
        for table, expected_table in zip(found, expected):
            self.assertEqual(table, expected_table)

    def test_equations(self):
        def equation(formula):
            number = formula.xpath("ancestor::*[@class='equation']/*[@class='number']/text()")
            return symbols(formula) + "".join(number).replace(".", "")

        expected = [equation(formula) for formula in site().iter("math")]
        self.assertGreater(len(expected), 300)
        self.assertEqual([symbols(formula) for formula in word().iter("math")], expected)

    def test_caption_numbers(self):
        """Pandoc drops these, so they are read from the file."""
        body = etree.fromstring(ZipFile(built("docx")).read("word/document.xml"))
        captions = [field.getparent() for field in body.iter("{*}fldSimple") if "SEQ" in field.values()[0]]
        labels = ["".join(caption.itertext()).split(" ")[0] for caption in captions]
        self.assertEqual(labels, site().xpath(".//figcaption/span[@class='number']/text()"))

    def test_numbers(self):
        def numbers(page):
            # Word counts its footnotes through the whole report.
            for part in page.xpath(".//math|.//*[@class='equation']|.//*[@role='doc-noteref']|.//summary"):
                part.tail = " " + (part.tail or "")
                part.drop_tree()
            for label in page.xpath(".//figcaption/span[@class='number']"):
                label.drop_tree()
            for block in page.iter("td", "th", "p", "li", "figcaption", "caption", "div", "h1", "h2", "h3"):
                block.tail = " " + (block.tail or "")
            return Counter(re.findall(r"−?\d+(?:[.,]\d+)*%?", page.text_content()))

        expected = numbers(site())
        found = numbers(word())
        self.assertGreater(expected.total(), 5000)
        self.assertEqual((found - expected, expected - found), (Counter(), Counter()))


def tags(element):
    element = element.get_object()
    if isinstance(element, list):
        for child in element:
            yield from tags(child)
    elif isinstance(element, dict) and "/S" in element:
        yield element
        yield from tags(element.get("/K", element["/S"]))


def bookmarks(outline):
    for item in outline:
        yield from bookmarks(item) if isinstance(item, list) else [item]


class Pdf(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.pdf = PdfReader(built("pdf"))
        cls.headings = [bare(heading.text_content()) for heading in site().xpath(HEADINGS)]

    def test_tags(self):
        catalogue = self.pdf.trailer["/Root"]
        self.assertTrue(catalogue["/MarkInfo"]["/Marked"].value)
        self.assertEqual(catalogue["/Lang"][:2], "en")
        self.assertEqual(self.pdf.metadata.title, html.parse(built("html") / "index.html").findtext(".//title"))
        every = list(tags(catalogue["/StructTreeRoot"].raw_get("/K")))
        kinds = Counter(tag["/S"] for tag in every)
        self.assertEqual(kinds["/Table"], len(site().findall(".//table")))
        self.assertGreaterEqual(sum(kinds[f"/H{level}"] for level in range(1, 7)), len(self.headings))
        self.assertGreaterEqual(kinds["/Figure"], len(site().xpath(".//figure[@class='drawing']")))
        self.assertTrue(all(tag.get("/Alt") for tag in every if tag["/S"] == "/Figure"))

    def test_bookmarks_and_contents_give_each_headings_page(self):
        marks = {bare(mark.title): self.pdf.get_destination_page_number(mark) for mark in bookmarks(self.pdf.outline)}
        pages = [bare(page.extract_text()) for page in self.pdf.pages]
        contents = "".join(pages[1 : marks[self.headings[0]] + 1])
        for heading in self.headings:
            self.assertIn(heading, marks)
            self.assertFalse(pages[marks[heading]].endswith(heading), f"{heading} is stranded")
            # Those without numbers recur.
            if heading[0].isdigit():
                self.assertIn(heading, pages[marks[heading]])
                self.assertIn(f"{heading}{marks[heading] + 1}", contents)

    def test_the_browser_loads_and_runs_nothing_of_the_authors(self):
        requests = []

        class Recorder(BaseHTTPRequestHandler):
            def do_GET(self):
                requests.append(self.path)
                self.send_error(404)

        server = HTTPServer(("127.0.0.1", 0), Recorder)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        address = f"http://127.0.0.1:{server.server_port}"
        outside = Path(SCRATCH.name, "outside.txt")
        outside.write_text("Outside")
        folder = Path(SCRATCH.name, "stranger")
        (folder / "chapters").mkdir(parents=True)
        (folder / "chapters/a.md").write_text(
            f"# A\n\nInside ![map]({address}/a.png)\n\n<script>document.write('Scr' + 'ipted')</script>\n\n"
            f'<link rel="stylesheet" href="{address}/a.css">\n\n<iframe src="{outside.as_uri()}"></iframe>\n\n'
            f'<meta HTTP-EQUIV="refresh" content="0;url={outside.as_uri()}">\n'
        )
        text = "".join(page.extract_text() for page in PdfReader(built("pdf", folder)).pages)
        self.assertIn("Inside", text)
        self.assertNotRegex(text, "Outside|Scripted")
        self.assertEqual(requests, [])
