"""What was written against the released header, flags and socket works with today's programs."""

import json
import re
from pathlib import Path

import rldp
from mesh import BUILD, PATIENCE_S, MeshTest, main, run, wait_for
from released import HAS_OPTIONS, RELEASED, RELEASED_PREFIX, TODAY, shape, start

APPLICATION = Path(__file__).parent / "application"
APPLICATION_WITH_OPTIONS = Path(__file__).parent / "application_with_options"
REQUESTS = [
    {"op": "subscribe", "topic": "a", "ordered": True, "id": 1},
    {"op": "send", "topic": "a", "text": "text", "progress": True},
    {"op": "send", "topic": "a", "data": "/w=="},
    {"op": "ping", "wait_s": 5},
    {"op": "topology", "wait_s": 5},
    {"op": "status"},
    {"op": "neighbors"},
    {"op": "stats", "describe": True},
    {"op": "generations"},
    {"op": "ignore", "addresses": ["02:00:00:00:00:01"]},
    {"op": "unsubscribe", "topic": "a"},
    {"op": "send", "topic": "t" * 256, "text": ""},
    {"op": "send"},
    {"op": "nonsense"},
]
REQUESTS_WITH_OPTIONS = [
    {"op": "send", "topic": "b", "text": "", "latest": True, "lifetime_ms": 600_000},
    {"op": "subscribe", "topic": "b", "current": True, "ordered": True},
    {"op": "send", "topic": "b", "text": "", "priority": "low"},
    {"op": "send", "topic": "b", "text": "", "priority": "urgent"},
    {"op": "send", "topic": "b", "text": "", "lifetime_ms": 0},
    {"op": "send", "topic": "b", "text": "x" * 2000, "latest": True},
]


def words_of_help(program: Path, *command: str) -> set[str]:
    """Its options, and those of each of its commands."""
    text = run(program, *command, "--help")
    listed = " ".join(re.findall(r"(?m)^ {2,}(-[\w-]+(?:, ?-[\w-]+)*)", text))
    words = {" ".join((*command, option)) for option in re.findall(r"-[\w-]+", listed)}
    for name in re.findall(r"(?m)^  ([a-z]+) ", text.partition("Subcommands:")[2]):
        words |= words_of_help(program, *command, name)
    return words


class Applications(MeshTest):
    def assert_kept(self, released, today):
        self.assertTrue(released)
        self.assertEqual(released - today, set(), "the released version had these")

    def assert_runs(self, node, program):
        message, status, *rest = run(*node.inside, program).splitlines()
        self.assertEqual(message, r"message greeting n0 hello\n")
        self.assertEqual(json.loads(status)["socket_version"], 1)
        self.assertEqual(rest, ["topic_too_long", "reply ok", "reply ok", "reply unknown_op",
                                "unreachable"])

    def pairs(self):
        """One node of a released pair, and one of today's."""
        nodes = self.mesh.lay_out(4, [(0, 1), (2, 3)])
        for node, programs in zip(nodes, (RELEASED, RELEASED, TODAY, TODAY)):
            start(node, programs, "--tun", "rldp0")
        for node in nodes:
            node.await_neighbors(1)
        return nodes[0], nodes[2]

    def install_todays_library(self):
        installed = self.mesh.folder / "installed"
        run("cmake", "--install", BUILD, "--prefix", installed, "--component", "dev")
        return installed

    def build(self, project, prefix):
        build = self.mesh.folder / f"build-{project.name}-{prefix.name}"
        run("cmake", "-G", "Ninja", "-S", project, "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}")
        self.assertIn(f"rldp_DIR:PATH={prefix}", (build / "CMakeCache.txt").read_text())
        run("cmake", "--build", build)
        return build / "application"

    def test_a_program_runs_as_it_was_built_and_builds_again(self):
        (node,) = self.mesh.line(1)
        installed = self.install_todays_library()
        for prefix, daemons in ((RELEASED_PREFIX, [TODAY]), (installed, [TODAY, RELEASED])):
            application = self.build(APPLICATION, prefix)
            with_options = HAS_OPTIONS and self.build(APPLICATION_WITH_OPTIONS, prefix)
            for programs in daemons:
                with self.subTest(library=prefix, daemon=programs):
                    start(node, programs)
                    self.assert_runs(node, application)
                    if with_options:
                        self.assertEqual(run(*node.inside, with_options).split(),
                                         ["new", "urgent", "posted", "new", "bad_request",
                                          "unsupported"])
                node.stop()

        start(node, TODAY)
        (description,) = installed.rglob("rldp.pc")
        flags = run("env", f"PKG_CONFIG_LIBDIR={description.parent}", "pkg-config", "--cflags",
                    "--libs", "rldp >= 0.1")
        program = self.mesh.folder / "by-pkg-config"
        run("c++", "-std=c++20", "-o", program, APPLICATION / "application.cpp", *flags.split())
        self.assert_runs(node, program)

    def test_todays_python_package_works_with_the_released_daemon(self):
        (node,) = self.mesh.line(1)
        mesh = self.enterContext(rldp.connect(start(node, RELEASED).socket))
        messages = mesh.subscribe("t")
        seq = mesh.send("t", b"\xff")
        message = messages.receive(PATIENCE_S)
        self.assertEqual((message.seq, message.data, message.age is not None),
                         (seq, b"\xff", HAS_OPTIONS))
        if HAS_OPTIONS:
            mesh.send("t", b"brief", lifetime=600)
            self.assertEqual(messages.receive(PATIENCE_S).data, b"brief")
        else:
            self.assertRaises(rldp.Unsupported, mesh.send, "t", b"brief", lifetime=600)

    def test_replies_and_events_keep_their_fields(self):
        clients = [node.connect() for node in self.pairs()]
        for request in REQUESTS + (REQUESTS_WITH_OPTIONS if HAS_OPTIONS else []):
            with self.subTest(request=request):
                for client in clients:
                    client.post(**request)
                released, today = (client.reply() for client in clients)
                # Whether any generation is held just now is chance.
                if request["op"] == "generations" and not today["generations"]:
                    released["generations"] = []
                self.assert_kept(shape(released), shape(today))
                self.assertEqual(released.get("error"), today.get("error"))
        for client in clients:
            client.payloads(4 if HAS_OPTIONS else 2)
            wait_for(lambda: client.of_kind("progress"), "progress")
        for kind in ("message", "progress"):
            self.assert_kept(*(shape(client.of_kind(kind)) for client in clients))

    def test_rldpctl_keeps_its_output_for_scripts(self):
        old, new = self.pairs()

        def ctl(programs, node, *command):
            return run(*node.inside, programs / "rldpctl", *command)

        for command in ("status", "neighbors", "stats", "send hello", "ping --wait 5"):
            with self.subTest(command=command):
                released = shape(json.loads(ctl(RELEASED, old, "--json", *command.split())))
                # While a package is upgraded, either rldpctl may meet either daemon.
                for programs, node in ((TODAY, new), (RELEASED, new), (TODAY, old)):
                    output = ctl(programs, node, "--json", *command.split())
                    self.assert_kept(released, shape(json.loads(output)))
        self.assert_kept(*(
            set(re.findall(r"(?m)^# TYPE (.*)", ctl(programs, node, "stats", "--prometheus")))
            for programs, node in ((RELEASED, old), (TODAY, new))
        ))

    def test_the_released_rldpctl_works_with_todays_daemons(self):
        first, second = self.mesh.chain(2)
        ctl = RELEASED / "rldpctl"
        listener = second.listening(ctl, "listen", "--lines", "--ordered")
        run(*first.inside, ctl, "send", "--topic", "chat", "hello")
        wait_for(lambda: listener.stdout.readline() == b"hello\n", "the message")
        for command, expected in (
            ("status", "air0"),
            ("neighbors", "n1"),
            ("generations", ""),
            ("stats", "messages_delivered"),
            ("topology --wait 5 --format dot", "n1"),
            ("doctor --config /dev/null", "running"),
        ):
            self.assertIn(expected, run(*first.inside, ctl, *command.split()))

    def test_every_command_and_option_remains(self):
        for program in ("rldpd", "rldpctl", "rldp-lab"):
            with self.subTest(program=program):
                self.assert_kept(words_of_help(RELEASED / program), words_of_help(TODAY / program))


if __name__ == "__main__":
    main()
