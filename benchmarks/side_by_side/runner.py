"""Starts the processes of one trial, and takes its result and their processor time."""

import json
import os
import select
import subprocess
import time
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from .cases import Case
from .contestants import HASHICORP, PLAIT, Contestant, Program
from .results import Sample
from .usage import Usage

RELAY = replace(PLAIT, jdk=25)
FREE_PORT = ("--listen", "127.0.0.1:0")
START_TIMEOUT = 30.0
OVERRUN_TIMEOUT = 60.0
SAMPLE_INTERVAL = 0.05


class TrialError(Exception):
    """A program failed or hung."""


@dataclass(frozen=True)
class Trial:
    case: Case
    contestant: Contestant
    seconds: float
    warmup: float

    @property
    def client(self) -> Program:
        return HASHICORP if self.case.of_servers else self.contestant.client

    def programs(self) -> list[Program]:
        return [self.client, self.contestant.server, *([RELAY] if self.case.link else [])]

    def estimate(self) -> float:
        """About how many seconds it takes."""
        work = 2 if self.case.scenario == "idle" else self.warmup + self.seconds
        connecting = 1 if self.case.of_servers else 0
        return work + connecting + (0.6 if self.contestant.client.jdk else 0) + (0.6 if self.case.link else 0)


class Process:
    """A child that is read line by line."""

    def __init__(self, command: list[str], jdk: Path | None) -> None:
        environment = dict(os.environ)
        if jdk:
            environment |= {"JAVA_HOME": str(jdk), "PATH": f"{jdk / 'bin'}{os.pathsep}{os.environ['PATH']}"}
        self.child = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)

    def line(self, timeout: float) -> str | None:
        assert self.child.stdout
        if not select.select([self.child.stdout], [], [], timeout)[0]:
            return None
        line: bytes = self.child.stdout.readline()
        if not line:
            raise TrialError(f"exit status {self.child.wait()} before any output")
        return line.decode().strip()

    def address(self) -> str:
        line = self.line(START_TIMEOUT) or "nothing"
        if not line.startswith("listening on "):
            raise TrialError(f"expected an address, got {line}")
        return line.split()[-1]

    def stop(self) -> None:
        with self.child:
            self.child.kill()


class Runner:
    """Keeps each server from trial to trial, so that one on a JVM is as warm as in real use."""

    def __init__(self, jdks: dict[int, Path], secret_file: Path) -> None:
        self.jdks = jdks
        self.secret_file = secret_file
        self.servers: dict[Program, tuple[Process, str]] = {}

    def run(self, trial: Trial) -> Sample:
        secret = ("--secret-file", str(self.secret_file)) if trial.case.encrypted else ()
        client, server = trial.client.with_flags(*secret), trial.contestant.server.with_flags(*secret)
        try:
            sample = self.measure(trial, client, server)
        except TrialError as error:
            sample = Sample(trial.case.name, trial.contestant.name, error=str(error))
        # Clearing away thousands of streams, or a hang, would take processor time from the next trial.
        if (sample.error or trial.case.scenario == "idle") and server in self.servers:
            self.servers.pop(server)[0].stop()
        return sample

    def measure(self, trial: Trial, client_program: Program, server_program: Program) -> Sample:
        with ExitStack() as stack:
            if trial.case.of_servers:
                # One that has served other trials would still hold their memory and threads.
                server = self.start(server_program, "serve", *FREE_PORT)
                stack.callback(server.stop)
                address = server.address()
            else:
                server, address = self.server(server_program)
            if trial.case.link:
                relay = self.start(RELAY, "relay", *FREE_PORT, "--connect", address, "--link", trial.case.link)
                stack.callback(relay.stop)
                address = relay.address()
            flags = (
                "--connect",
                address,
                "--scenario",
                trial.case.scenario,
                "--seconds",
                f"{trial.seconds:g}",
            )
            client = self.start(client_program, "run", *flags, "--warmup", f"{trial.warmup:g}", "--json")
            stack.callback(client.stop)
            deadline = time.monotonic() + trial.estimate() + OVERRUN_TIMEOUT
            usage = Usage(client.child.pid, server.child.pid, trial.seconds, with_footprint=trial.case.of_servers)
            while (line := client.line(SAMPLE_INTERVAL)) is None:
                if time.monotonic() > deadline:
                    raise TrialError("no result in time")
                usage.read()
            used = {} if trial.case.scenario == "idle" else usage.figures()
        try:
            printed = json.loads(line)
        except ValueError as error:
            raise TrialError(f"expected JSON, got {line}") from error
        figures = {key: printed.get(key) for key in ("value", "p50_us", "p99_us", "bulk_mb_s")}
        return Sample(trial.case.name, trial.contestant.name, **(figures | used))

    def server(self, program: Program) -> tuple[Process, str]:
        if program not in self.servers:
            with ExitStack() as on_failure:
                process = self.start(program, "serve", *FREE_PORT)
                on_failure.callback(process.stop)
                self.servers[program] = process, process.address()
                on_failure.pop_all()
        return self.servers[program]

    def start(self, program: Program, *arguments: str) -> Process:
        jdk = self.jdks[program.jdk] if program.jdk else None
        return Process([*program.command, *arguments, *program.flags], jdk)

    def close(self) -> None:
        while self.servers:
            self.servers.popitem()[1][0].stop()
