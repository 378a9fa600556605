"""Who is measured, and the commands that start each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import product
from os import cpu_count
from pathlib import Path

from .cases import CASES

ROOT = Path(__file__).resolve().parents[2]
JDK_VERSIONS = (25, 17)

EVERYTHING = frozenset(CASES)
SESSIONS = frozenset({"sessions"})
"""Only for servers of yamux, which its client speaks."""
NOTHING: frozenset[str] = frozenset()
BULK = frozenset({"bulk1", "bulk64", "encrypted"})
LARGE_WINDOW = ("--window", str(16 << 20))
BUFFER = ("--buffer", str(64 << 10))


class Kind(StrEnum):
    PLAIT = "plait"
    BASELINE = "baseline"
    PEER = "peer"
    TUNED_PEER = "tuned peer"
    OTHER = "other"


@dataclass(frozen=True)
class Program:
    """A command that `serve` or `run` follows."""

    command: tuple[str, ...]
    flags: tuple[str, ...] = ()
    jdk: int | None = None

    def with_flags(self, *flags: str) -> "Program":
        return replace(self, flags=self.flags + flags)


@dataclass(frozen=True)
class Contestant:
    name: str
    label: str
    kind: Kind
    client: Program
    server: Program
    able: frozenset[str]
    """The cases that it can run."""
    usual: frozenset[str]
    """The cases that it runs when no contestants are named."""
    baseline: str | None = None
    """The contestant that is the same at an earlier commit."""


GO = Program((str(ROOT / "interop/bin/go-peer"), "bench"))
RUST = Program((str(ROOT / "interop/bin/rust-peer"), "bench"))
PLAIT = Program((str(ROOT / "bin/plait"), "bench"))
HTTP2_JAR, HTTP2_MAIN = str(ROOT / "benchmarks/target/benchmarks.jar"), "dev.plait.benchmarks.http2.Http2Bench"
HTTP2 = Program(("java", "--enable-native-access=ALL-UNNAMED", "-cp", HTTP2_JAR, HTTP2_MAIN), jdk=25)
HASHICORP = GO.with_flags("--library", "hashicorp")
LIBP2P = GO.with_flags("--library", "libp2p")


def alone(
    name: str, label: str, kind: Kind, program: Program, able: frozenset[str], usual: frozenset[str]
) -> Contestant:
    """A contestant with the same program at both ends."""
    return Contestant(name, label, kind, program, program, able, able & usual)


def plaits() -> Iterator[Contestant]:
    few = frozenset({"bulk1", "rpc100", "churn"})
    on_smux = few | {"bulk64", "msg4k", "rpc1", "far", "slow"}
    usual = {
        ("netty", "yamux", 25): EVERYTHING,
        ("blocking", "yamux", 25): EVERYTHING,
        ("netty", "yamux", 17): few | SESSIONS,
        ("blocking", "yamux", 17): EVERYTHING - {"encrypted", "ramp"},
        ("async", "yamux", 25): few | SESSIONS,
        ("async", "yamux", 17): EVERYTHING - {"encrypted", "ramp"},
        **{(api, smux, 25): on_smux for api in ("netty", "blocking") for smux in ("smux1", "smux2")},
    }
    for protocol, jdk, api in product(("yamux", "smux1", "smux2"), JDK_VERSIONS, ("netty", "blocking", "async")):
        program = replace(PLAIT, jdk=jdk).with_flags("--api", api, "--protocol", protocol)
        name, label = f"{api}-{protocol}-{jdk}", f"{api}, {protocol}, JDK {jdk}"
        able = EVERYTHING if protocol == "yamux" else EVERYTHING - SESSIONS
        cases = usual.get((api, protocol, jdk), NOTHING)
        today = alone(f"plait-{name}", f"Plait {label}", Kind.PLAIT, program, able, cases)
        # Neighbours run one after the other, under much the same conditions.
        yield replace(today, baseline=f"base-{name}")
        yield replace(today, name=f"base-{name}", label=f"Baseline {label}", kind=Kind.BASELINE)


def plaits_to_go() -> Iterator[Contestant]:
    slow = frozenset({"slow"})
    servers = (("hashicorp", "hashicorp/yamux", HASHICORP), ("libp2p", "go-yamux", LIBP2P))
    for api, (name, label, server) in product(("netty", "blocking"), servers):
        client = replace(PLAIT, jdk=25).with_flags("--api", api)
        yield Contestant(f"plait-{api}-to-{name}", f"Plait {api} to {label}", Kind.PLAIT, client, server, slow, slow)


def peers() -> Iterator[Contestant]:
    smux1, smux2 = (GO.with_flags("--protocol", protocol) for protocol in ("smux1", "smux2"))
    threaded = RUST.with_flags("--threads", str(max(2, cpu_count() or 2)))
    go_tuning = (*LARGE_WINDOW, *BUFFER)
    # Each frame size is the smallest that carries a 64 KiB write whole, or for smux the largest there is.
    libp2p_tuning = (*go_tuning, "--max-frame", "65548")
    smux_tuning = (*go_tuning, "--max-frame", "65535")
    rust_tuning = (*BUFFER, "--max-frame", "65536")
    unencrypted = EVERYTHING - {"encrypted"}
    loopback = EVERYTHING - {"idle", "far", "ramp", "slow"}
    links = frozenset({"far", "slow"})
    # Name, label, program, tuning, cases able, cases usual, cases usual when tuned.
    table = (
        ("hashicorp", "hashicorp/yamux", HASHICORP, go_tuning, EVERYTHING, EVERYTHING, BULK | links),
        ("libp2p", "go-yamux", LIBP2P, libp2p_tuning, EVERYTHING, EVERYTHING, BULK | {"msg4k", "far"}),
        ("rust", "rust-yamux", RUST, rust_tuning, unencrypted, EVERYTHING, loopback),
        (
            "rust-threads",
            "rust-yamux, threads",
            threaded,
            rust_tuning,
            unencrypted,
            BULK | SESSIONS | {"msg4k", "rpc100"},
            NOTHING,
        ),
        ("smux1", "smux 1", smux1, smux_tuning, EVERYTHING - SESSIONS, EVERYTHING, BULK),
        ("smux2", "smux 2", smux2, smux_tuning, EVERYTHING - SESSIONS, EVERYTHING, frozenset({"bulk1"})),
    )
    for name, label, program, tuning, able, usual, usual_tuned in table:
        yield alone(name, label, Kind.PEER, program, able, usual)
        tuned = program.with_flags(*tuning)
        yield alone(f"{name}-tuned", f"{label}, tuned", Kind.TUNED_PEER, tuned, able, usual_tuned)


def others() -> Iterator[Contestant]:
    few = frozenset({"bulk1", "rpc100", "churn"})
    yield alone("http2", "Netty HTTP/2", Kind.OTHER, HTTP2, few, few)
    tuned = HTTP2.with_flags(*LARGE_WINDOW)
    yield alone("http2-tuned", "Netty HTTP/2, tuned", Kind.OTHER, tuned, few, frozenset({"bulk1"}))
    tcp = GO.with_flags("--protocol", "tcp")
    # Its idle cost is in the kernel, and the relay would give each of its connections a slow link of its own.
    able = EVERYTHING - SESSIONS - {"idle", "slow"}
    yield alone("tcp", "plain TCP", Kind.OTHER, tcp, able, BULK | {"rpc1", "rpc100", "far", "ramp"})


CONTESTANTS = {each.name: each for each in (*plaits(), *plaits_to_go(), *peers(), *others())}
