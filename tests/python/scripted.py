"""A daemon whose lines the test writes."""

import contextlib
import json
import socketserver
import subprocess
import tempfile
import threading
import time
import unittest

import rldp
from mesh import BUILD, PATIENCE_S

OK = {"ok": True}
OPTIONS = ("lifetime", "priority", "latest")
ALL_FEATURES = (*OPTIONS, "to", "only_subscribers", "receipts", "durable", "files")


def boot_us():
    return time.clock_gettime_ns(time.CLOCK_BOOTTIME) // 1000


class ScriptedTest(unittest.TestCase):
    def serve(self, answer, features=OPTIONS, ahead_us=0, facts=None):
        """`answer` gives the lines for each request but `status`, or None to hang up. None
        among the lines hangs up after them. `facts` are further fields of the status."""
        self.heard = heard = []

        def status():
            clock = {"now_us": boot_us() + ahead_us} if "clock" in features else {}
            return {**OK, "features": features, **clock, **(facts or {})} if features else OK

        class Handler(socketserver.StreamRequestHandler):
            def handle(self):
                with contextlib.suppress(ConnectionError):
                    for request in map(json.loads, self.rfile):
                        heard.append(request)
                        lines = [status()] if request["op"] == "status" else answer(request)
                        said = [line for line in lines or () if line is not None]
                        self.wfile.write("".join(json.dumps(x) + "\n" for x in said).encode())
                        if lines is None or None in lines:
                            return

        path = self.enterContext(tempfile.TemporaryDirectory()) + "/socket"
        server = self.enterContext(socketserver.ThreadingUnixStreamServer(path, Handler))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        self.addCleanup(server.shutdown)
        return path

    def connect(self, *script, **details):
        return self.enterContext(rldp.connect(self.serve(*script, **details)))

    def ctl(self, path, *arguments, stdin=""):
        return subprocess.run([BUILD / "bin/rldpctl", "--socket", path, *arguments], input=stdin,
                              capture_output=True, text=True, timeout=PATIENCE_S)

    def sends(self):
        return [request for request in self.heard if request["op"] == "send"]
