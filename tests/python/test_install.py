"""With no network, pip puts the package in a fresh virtual environment, where it runs the chat."""

import shutil
import sys

import build_backend
from mesh import SOURCE, main, run
from test_examples import ChatTest

PIP = (sys.executable, "-I", "-m", "pip", "--no-cache-dir", "--disable-pip-version-check")


class Installing(ChatTest):
    def assert_installs(self, what):
        folder = self.mesh.folder
        python = (folder / "venv/bin/python", "-I")
        run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
        run("env", "-u", "PYTHONPATH", *PIP, "--python", python[0], "install", "--no-index", what)
        self.assertEqual(len(list(folder.glob("venv/lib/*/site-packages/rldp/py.typed"))), 1)
        version = run(*python, "-c", "import importlib.metadata as m; print(m.version('rldp'))")
        self.assertEqual(f"rldpctl {version}", run("rldpctl", "--version"))
        self.assert_two_can_chat(*python, shutil.copy(SOURCE / "examples/chat.py", folder))

    def test_from_a_wheel_that_was_built_from_the_source_archive(self):
        folder = self.mesh.folder
        archive = folder / build_backend.build_sdist(folder)
        run(*PIP, "wheel", "--no-index", "--wheel-dir", folder, archive)
        (wheel,) = folder.glob("rldp-*-py3-none-any.whl")
        self.assert_installs(wheel)

    def test_from_a_git_url(self):
        repository = self.mesh.folder / "repository"
        shutil.copytree(SOURCE / "lib/python", repository / "lib/python", symlinks=True)
        for name in ("LICENSE", "pyproject.toml"):
            shutil.copy(SOURCE / name, repository)
        git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test")
        for command in ("init", "add .", "commit --message=Package"):
            run(*git, *command.split())
        self.assert_installs(f"git+file://{repository}")


if __name__ == "__main__":
    main()
