"""The page of rldpctl web on held networks, as Chromium shows it. With RLDP_SCREENSHOTS, its
pictures are saved in that folder."""

import json
import os
import re
import socket
import subprocess
import unittest

from lab import BIN, LAB, LabTest, running, skip_without_namespaces, wait_for
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

MARKUP = "<img src=x onerror=alert(1)>"


class Page(LabTest):
    def hold(self, *arguments):
        """Gives each node's socket by its name."""
        lab = self.enterContext(running(LAB, "hold", *arguments, cwd=self.folder,
                                        stdout=subprocess.PIPE))
        text = ""
        while "Ctrl-C" not in text and (line := lab.stdout.readline()):
            text += line
        return dict(re.findall(r"^(\S.*?) +(/proc/\S+\.sock)", text, re.MULTILINE))

    def open_page(self, path):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        web = self.enterContext(running(BIN / "rldpctl", "--socket", path, "--json", "web",
                                        "--listen", port, stdout=subprocess.PIPE))
        options = webdriver.ChromeOptions()
        for flag in ("--headless", "--no-sandbox", "--disable-gpu", "--no-proxy-server",
                     "--disable-background-networking", "--disable-component-update",
                     "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
        self.browser = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
        self.addCleanup(self.browser.quit)
        self.resize(1280, 760)
        self.browser.get(json.loads(web.stdout.readline())["url"])

    def resize(self, width, height):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500})

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)",
            selector)

    def picture(self, name):
        if folder := os.environ.get("RLDP_SCREENSHOTS"):
            self.browser.execute_async_script("setTimeout(arguments[0], 800)")
            self.browser.save_screenshot(f"{folder}/{name}.png")

    def ask(self, connection, **request):
        connection.sendall(json.dumps(request).encode() + b"\n")
        with connection.makefile() as lines:
            return json.loads(lines.readline())

    def connect(self, path):
        connection = self.enterContext(socket.socket(socket.AF_UNIX))
        connection.connect(path)
        return connection

    def test_a_node_goes_and_returns_a_link_goes_bad_and_a_topic_rises(self):
        # A grid that drifts, in which one node drives off and back, and two draw a bad link.
        names = ["base", *(f"robot{i}" for i in range(1, 24)), MARKUP]
        nodes = [{"name": name, "waypoints": [[0, 160 * (i % 5), 160 * (i // 5)],
                                              [300, 160 * (i % 5) + 300, 160 * (i // 5) + 2 * i]]}
                 for i, name in enumerate(names)]
        nodes[4]["waypoints"] = [[0, 640, 0], [20, 660, 0], [22, 3000, 0], [62, 3000, 0],
                                 [64, 704, 0], [300, 940, 0]]
        self.write("s.json", {"layout": {"kind": "trace", "nodes": nodes}, "duration": 290,
                              "traffic": {"from": ["base"]}})
        sockets = self.hold("s.json", "--", "--link-mbps", 2)
        self.open_page(sockets["base"])
        wait_for(lambda: len(self.texts("#nodes li")) == 25 and self.texts(".link.good"), "all")
        self.assertIn(MARKUP, self.texts("#nodes .name"))

        wait_for(lambda: self.texts("#graph .gone text") == ["robot4"], "the node to go")
        self.assertEqual(self.texts("#verdict"), ["1 of 25 nodes gone"])
        self.assertEqual(self.texts(".link.poor, .link.fair, .link.one-way"), [])
        talker, deaf = self.connect(sockets["robot7"]), self.connect(sockets["robot12"])
        address = self.ask(talker, op="status")["interfaces"][0]["address"]
        turns = iter(range(10**6))

        def spoil_and_shout():
            self.ask(deaf, op="ignore", addresses=[address] if next(turns) % 5 else [])
            self.ask(talker, op="send", topic=MARKUP, text="x" * 1000)
            return self.texts(".link.poor") and self.texts("#traffic .use")[0] == MARKUP

        wait_for(spoil_and_shout, "a bad link and a noisy topic")
        self.assertEqual(self.texts("#traffic .source")[0], "from robot7")
        self.picture("trouble")
        wait_for(lambda: self.texts("#verdict") == ["All 25 nodes in reach"], "the node's return")
        self.assertEqual(self.texts("img"), [])
        self.assertEqual(self.browser.get_log("browser"), [])

    def test_a_hundred_nodes_are_told_apart_on_a_laptop_and_a_phone(self):
        self.open_page(self.hold("sparse", "--duration", 1)["0"])
        wait_for(lambda: self.texts("#verdict") == ["All 100 nodes in reach"]
                 and len(self.texts(".link")) > 500, "all nodes")
        for name, width, height, names in (("hundred", 1280, 760, 60), ("phone", 375, 740, 20)):
            self.resize(width, height)
            self.picture(name)
            wait_for(lambda: self.browser.execute_script("""
                const frame = document.querySelector("#graph").getBoundingClientRect();
                const dots = [...document.querySelectorAll(".node circle")]
                    .map((each) => each.getBoundingClientRect());
                const covered = dots.filter((a) => dots.some((b) => a !== b &&
                    Math.hypot(a.x - b.x, a.y - b.y) < a.width / 2));
                return document.documentElement.scrollWidth <= arguments[0] &&
                    covered.length <= 4 &&
                    document.querySelectorAll(".node:not(.unlabelled)").length >= arguments[1] &&
                    dots.every((dot) => dot.left >= frame.left && dot.right <= frame.right &&
                                        dot.top >= frame.top && dot.bottom <= frame.bottom);
                """, width, names), f"a legible graph at {width} pixels")
        self.browser.execute_script("document.querySelector('#nodes li:last-child').click()")
        self.assertRegex(self.texts("#detail")[0], r"^\d+ is heard by \d+ \(")
        self.assertEqual(self.browser.get_log("browser"), [])


if __name__ == "__main__":
    skip_without_namespaces()
    unittest.main()
