"""pip installs the package into a fresh virtual environment, where it runs the chat.

The tests have no network, so the build uses Debian's setuptools and wheel.
"""

import shutil

from mesh import SOURCE, main, run
from test_examples import ChatTest

PYTHON = "/usr/bin/python3"
OFFLINE = ("--no-index", "--no-build-isolation", "--no-cache-dir")


class Installing(ChatTest):
    def setUp(self):
        super().setUp()
        self.folder = self.mesh.folder
        self.repository = self.folder / "repository"
        shutil.copytree(SOURCE / "lib/python", self.repository / "lib/python", symlinks=True,
                        ignore=shutil.ignore_patterns("build", "dist", "*.egg-info"))
        shutil.copy(SOURCE / "LICENSE", self.repository)

    def assert_installs(self, what, *venv_options):
        venv = self.folder / "venv"
        python = (venv / "bin/python", "-I")
        run(PYTHON, "-I", "-m", "venv", "--without-pip", *venv_options, venv)
        run("env", "-u", "PYTHONPATH", PYTHON, "-m", "pip", "--python", python[0], "install",
            *OFFLINE, what)
        self.assertEqual(len(list(venv.glob("lib/*/site-packages/rldp/py.typed"))), 1)
        self.assertEqual(len(list(venv.glob("lib/*/site-packages/rldp-*/**/LICENSE"))), 1)
        version = run(*python, "-c", "import importlib.metadata as m; print(m.version('rldp'))")
        self.assertEqual(f"rldpctl {version}", run("rldpctl", "--version"))
        self.assert_two_can_chat(*python, shutil.copy(SOURCE / "examples/chat.py", self.folder))

    def test_from_a_wheel(self):
        run(PYTHON, "-I", "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", self.folder,
            self.repository / "lib/python")
        (wheel,) = self.folder.glob("rldp-*-py3-none-any.whl")
        self.assert_installs(wheel)

    def test_from_a_git_url(self):
        git = ("git", "-C", self.repository, "-c", "user.name=test", "-c", "user.email=test")
        for command in ("init", "add .", "commit --message=Package"):
            run(*git, *command.split())
        self.assert_installs(f"git+file://{self.repository}#subdirectory=lib/python",
                             "--system-site-packages")


if __name__ == "__main__":
    main()
