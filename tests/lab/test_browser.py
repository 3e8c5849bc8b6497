"""The report, as Chromium understands it."""

import csv
import subprocess
import unittest
from html.parser import HTMLParser

from lab import LabTest

NAME = '<b>"x"'


class Document(HTMLParser):
    """The tags, what they link to, and each text with the tag before it."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.tags: list[str] = [""]
        self.links: list[str] = []
        self.texts: list[tuple[str, str]] = []
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tags.append(tag)
        self.links += [value or "" for name, value in attrs if name.endswith(("href", "src"))]

    def handle_data(self, data: str) -> None:
        self.texts.append((self.tags[-1], data.strip()))


class Browser(LabTest):
    def test_the_report_stands_alone_and_names_stay_text(self) -> None:
        self.write("mesh.json", {"links": [{"source": NAME, "target": "</svg><script>"}]})
        self.write("odd.json", {"name": NAME, "layout": {"path": "mesh.json"}})
        self.lab("run", "odd.json", "chain", "--loss", "0,0.2", "--runs", 2, "--out", "out")
        page = Document(subprocess.check_output(
            ["chromium", "--headless", "--no-sandbox", "--disable-gpu",
             "--disable-background-networking", "--disable-component-update",
             "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={self.folder}/profile",
             "--dump-dom", (self.folder / "out/report.html").as_uri()], text=True, timeout=200))

        self.assertEqual(page.tags.count("svg"), 5 + 5 + 4, "five plots, a sweep, four maps")
        self.assertFalse({"b", "script", "img", "link"} & set(page.tags))
        self.assertEqual([link for link in page.links if not link.startswith("#")], [])
        self.assertIn(("td", NAME), page.texts)
        self.assertIn(("text", NAME), page.texts)
        labels = [text for tag, text in page.texts if tag in ("text", "tspan")]
        self.assertIn(f"reliable, {NAME}", labels)
        with open(self.folder / "out/nodes.csv", newline="") as file:
            first = next(csv.DictReader(file))
        self.assertEqual((first["node"], first["scenario"]), (NAME, NAME))


if __name__ == "__main__":
    unittest.main()
