"""What rldpctl makes of receipts, cursors and older nodes, against a scripted daemon."""

import json
import unittest

from scripted import ALL_FEATURES, OK, ScriptedTest

OWN = {"name": "base", "node": "00" * 8}
ROBOT = {"name": "robot", "node": "aa" * 8}
TWIN = {"name": "robot", "node": "bb" * 8}
DRONE = {"name": "drone\x1b", "node": "cc" * 8}
STATUS = {**OWN, "version": "", "mode": "", "kernel": "", "keys": 1, "uptime_s": 1, "neighbors": 0,
          "clients": 1, "interfaces": [], "warnings": []}
#: Ample where every receipt comes, since the wait then ends early.
LONG, SHORT = "60", "0.2"


class Confirm(ScriptedTest):
    def send(self, *arguments, confirming=(), answering=(), near=(), stdin="", **facts):
        def answer(request):
            if request["op"] == "ping":
                return [{**OK, "answers": answering}]
            if request["op"] == "neighbors":
                return [{**OK, "neighbors": [{**each, "state": "two_way"} for each in near]}]
            receipts = [{"event": "receipt", "seq": 1, "source": each["name"], "node": each["node"],
                         "subscribers": 1} for each in confirming if request["text"] != "lost"]
            return [{**OK, "seq": 1}, *receipts]

        path = self.serve(answer, ALL_FEATURES, facts={**OWN, **facts})
        return self.ctl(path, "send", *arguments, *([] if stdin else ["stop"]), stdin=stdin)

    def assert_ends(self, done, status, complaint):
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertRegex(done.stderr, complaint)

    def test_an_older_daemon_is_sent_nothing(self):
        path = self.serve(lambda _: [OK])
        for *words, feature in (("--to", "a", "to"), ("--durable", "durable"),
                                ("--only-subscribers", "only_subscribers"),
                                ("--confirm", "1", "receipts")):
            self.assert_ends(self.ctl(path, "send", *words, "x"), 1, f"'{feature}'; upgrade")
        self.assert_ends(self.ctl(path, "listen", "--after", "0"), 1, "'durable'; upgrade")
        self.assertEqual({request["op"] for request in self.heard}, {"status"})

    def test_names_are_taken_as_they_are_typed(self):
        self.send("--to", "{}", "--to", "[a,b]", "--durable", "--only-subscribers")
        self.assertEqual(self.sends(), [{"op": "send", "topic": "", "text": "stop", "durable": True,
                                         "to": ["{}", "[a,b]"], "only_subscribers": True}])
        self.assert_ends(self.send("--to", ""), 2, "name or id")

    def test_a_node_that_confirms_at_once_costs_no_ping(self):
        for name in ("robot", ROBOT["node"].upper()):
            done = self.send("--to", name, "--confirm", LONG, confirming=[ROBOT])
            self.assert_ends(done, 0, "^$")
            self.assertEqual(done.stdout, "robot#aaaa has it and gave it to 1 subscriber\n")
            self.assertNotIn("ping", [request["op"] for request in self.heard])

    def test_each_named_node_that_has_not_confirmed_is_given_its_reason(self):
        old, oldest = {"name": "old", "node": "02" * 8}, {"name": "oldest", "node": "01" * 8}
        names = ("robot", DRONE["name"], "typo", "old", "oldest", "base")
        done = self.send("--json", *(f"--to={name}" for name in names), "--confirm", SHORT,
                         confirming=[ROBOT], answering=[ROBOT, DRONE, old], older=[old],
                         outdated=[oldest])
        events = map(json.loads, done.stdout.splitlines())
        self.assertEqual({each["name"]: each["reason"] for each in events if "reason" in each},
                         {DRONE["name"]: "no_receipt", "typo": "no_answer", "old": "too_old",
                          "oldest": "too_old", "base": "own_node"})
        for complaint in (r"drone\\x1b#cccc has not", "typo .* no node answers", "old#.* too old"):
            self.assert_ends(done, 4, complaint)

    def test_two_nodes_of_one_name_are_pointed_out(self):
        done = self.send("--to", "robot", "--confirm", LONG, confirming=[ROBOT, TWIN])
        self.assert_ends(done, 0, "2 nodes answer to the name robot: a{16}, b{16}")
        done = self.send("--to", "robot", "--confirm", SHORT, answering=[ROBOT, TWIN])
        self.assert_ends(done, 4, "(?s)2 nodes answer.*robot#aaaa has not.*robot#bbbb has not")

    def test_with_no_names_every_reachable_node_is_awaited(self):
        reachable = {"answering": [ROBOT], "near": [TWIN]}
        done = self.send("--confirm", LONG, confirming=[ROBOT, TWIN], **reachable)
        self.assert_ends(done, 0, "^$")
        done = self.send("--confirm", SHORT, confirming=[ROBOT, DRONE], **reachable)
        self.assert_ends(done, 4, "^rldpctl: robot#bbbb has not confirmed\n$")
        self.assert_ends(self.send("--confirm", SHORT), 4, "no other node")

    def test_only_a_durable_message_is_confirmed_by_a_later_life(self):
        restarted = {"answering": [ROBOT], "confirming": [TWIN]}
        self.assert_ends(self.send("--durable", "--confirm", LONG, **restarted), 0, "^$")
        self.assert_ends(self.send("--confirm", SHORT, **restarted), 4, "robot#aaaa has not")

    def test_every_line_of_the_input_must_be_confirmed(self):
        flags = "--to", ROBOT["node"], "--confirm"
        done = self.send(*flags, LONG, confirming=[ROBOT], stdin="one\ntwo\n")
        self.assertEqual((done.returncode, done.stdout.count("has it")), (0, 2))
        done = self.send(*flags, SHORT, confirming=[ROBOT], stdin="one\nlost\n")
        self.assert_ends(done, 4, "robot#aaaa has not")


class Reports(ScriptedTest):
    def test_listen_shows_where_to_resume(self):
        sender = {"source": "pi", "node": "01" * 8}
        gap = {"event": "gap", "cause": "quota", **sender, "first": 1, "last": 1, "count": 1,
               "cursor": 2**52}
        message = {"event": "message", "topic": "t", **sender, "seq": 2, "text": "hi",
                   "cursor": 2**52 + 2, "resume_after": 2**52}
        path = self.serve(lambda _: [OK, gap, message], ALL_FEATURES)
        done = self.ctl(path, "listen", "--after", str(2**52 - 1), "--count", "1")
        self.assertEqual(done.stdout, f"pi#0101 [t] @{2**52}: hi\n")
        self.assertIn("store was full", done.stderr)
        self.assertEqual(self.heard[-1]["after"], 2**52 - 1)
        done = self.ctl(path, "--json", "listen", "--after", "0", "--count", "1")
        self.assertEqual([json.loads(line) for line in done.stdout.splitlines()], [gap, message])

    def test_status_and_doctor_show_the_state_folder(self):
        state = {"folder": "/state", "used_bytes": 2048, "quota_bytes": 1 << 30}
        facts = {**STATUS, "state": state}
        path = self.serve(lambda _: None, ALL_FEATURES, facts=facts)
        for command in ("status", "doctor"):
            shown = self.ctl(path, command).stdout
            self.assertRegex(shown, r"state +/state: 2.0 KiB of 1024.0 MiB used")
        report = json.loads(self.ctl(path, "--json", "doctor").stdout)
        self.assertEqual(report["state"], facts["state"])
        del facts["state"]
        self.assertRegex(self.ctl(path, "status").stdout, "state +none.*--state")

    def test_doctor_takes_the_daemons_word_for_a_link_over_udp(self):
        problem = "cannot listen on UDP; choose another port"
        link = {"name": "udp", "state": "unusable", "problem": problem}
        facts = {**STATUS, "interfaces": [link], "warnings": [problem]}
        done = self.ctl(self.serve(lambda _: None, facts=facts), "doctor")
        self.assertRegex(done.stdout, "udp +unusable\n\nproblem: cannot listen on UDP\n.*port\n$")


if __name__ == "__main__":
    unittest.main(verbosity=2)
