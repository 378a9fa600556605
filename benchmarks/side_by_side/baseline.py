"""An earlier commit of Plait, built outside the checkout so that it can run beside the working tree."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from .contestants import CONTESTANTS, ROOT, Contestant, Kind, Program
from .machine import SetupError


@dataclass(frozen=True)
class Baseline:
    title: str
    launcher: Path
    apis: frozenset[str]
    """The words in the help of its `--api`."""

    def contestants(self) -> Iterator[Contestant]:
        """Those whose API this commit has, set to run its build."""
        for each in CONTESTANTS.values():
            if each.kind is Kind.BASELINE and each.name.split("-")[1] in self.apis:
                yield replace(each, client=self.launching(each.client), server=self.launching(each.server))

    def launching(self, program: Program) -> Program:
        return replace(program, command=(str(self.launcher), *program.command[1:]))


def build(revision: str) -> Baseline:
    """Builds the commit, unless an earlier run has."""
    commit = git("rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}").decode().strip()
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").resolve() / "plait/baselines" / commit
    if not folder.exists():
        unpack(commit, folder)
    launcher = folder / "bin/plait"
    # The launcher builds its jar first.
    shown = subprocess.run([launcher, "bench", "run", "--help"], stdout=subprocess.PIPE, text=True)
    apis = re.search(r"^ +--api\b(.*?)\.", shown.stdout, re.MULTILINE | re.DOTALL)
    if shown.returncode != 0 or not apis:
        raise SetupError(f"{revision} does not build into a `plait bench` with --api, in {folder}")
    title = git("show", "--no-patch", "--format=%h, %s", commit).decode().strip()
    return Baseline(title, launcher, frozenset(re.findall(r"\w+", apis[1])))


def unpack(commit: str, folder: Path) -> None:
    """The folder appears whole or not at all, so that an interrupted run spoils no later one."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        tree = Path(scratch, "tree")
        tree.mkdir()
        if subprocess.run(["tar", "-xmf", "-"], input=git("archive", commit), cwd=tree).returncode != 0:
            raise SetupError(f"cannot unpack {commit} in {folder.parent}")
        tree.rename(folder)


def git(*arguments: str) -> bytes:
    done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True)
    if done.returncode != 0:
        raise SetupError(f"`git {' '.join(arguments)}` failed: {done.stderr.decode().strip()}")
    return done.stdout
