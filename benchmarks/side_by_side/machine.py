"""The JDKs, the builds, and a description of where a run took place."""

import os
import platform
import re
import subprocess
import sys
from collections.abc import Collection
from datetime import date
from pathlib import Path

from .contestants import GO, HTTP2, PLAIT, ROOT, RUST, Program


class SetupError(Exception):
    """The run cannot start."""


def java_version(home: Path) -> str | None:
    release = home / "release"
    text = release.read_text(encoding="utf-8") if release.is_file() else ""
    found = re.search(r'^JAVA_VERSION="(\d[^"]*)"', text, re.MULTILINE)
    return found[1] if found else None


def find_jdks(named: list[Path], programs: Collection[Program]) -> dict[int, Path]:
    """The home of each JDK that a program needs."""
    homes = [
        *named,
        *map(Path, filter(None, map(os.environ.get, ("JAVA_HOME", "JAVA25_HOME")))),
        *sorted(Path("/usr/lib/jvm").glob("*")),
        *sorted(Path("/Library/Java/JavaVirtualMachines").glob("*/Contents/Home")),
    ]
    jdks = {}
    for major in sorted({program.jdk for program in programs if program.jdk}):
        home = next((home for home in homes if (java_version(home) or "").split(".")[0] == str(major)), None)
        if home is None:
            raise SetupError(f"JDK {major} was not found: name its home with --jdk")
        jdks[major] = home
    return jdks


def build(programs: Collection[Program]) -> None:
    steps = {
        GO.command: ["interop/build", "go"],
        RUST.command: ["interop/build", "rust"],
        PLAIT.command: ["bin/plait", "--version"],
        HTTP2.command: ["mvn", "-q", "-pl", "benchmarks", "-am", "-Dquick", "-Dmaven.test.skip", "package"],
    }
    needed = {program.command for program in programs}
    for command, step in steps.items():
        if command in needed and subprocess.run(step, cwd=ROOT, stdout=sys.stderr).returncode != 0:
            raise SetupError(f"`{' '.join(step)}` failed")


def describe(jdks: dict[int, Path], programs: Collection[Program]) -> dict[str, str]:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.is_file() else "")
    tools = [f"JDK {java_version(home)}" for home in jdks.values()]
    commands = {program.command for program in programs}
    if GO.command in commands:
        tools.append(output_of("go", "env", "GOVERSION"))
    if RUST.command in commands:
        tools.append(output_of("rustc", "--version").split(" (")[0])
    return {
        "date": date.today().isoformat(),
        "machine": f"{os.cpu_count()} cores, {model[1] if model else platform.machine()}, {platform.system()}",
        "tools": ", ".join(tools),
    }


def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
