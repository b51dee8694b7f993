"""Hosts in network namespaces, each joined by a veth pair to a router that can drop what passes between two of them.

The drill itself moves to the router's namespace, so the machine's own network gets no interface, route or rule.
"""

import ctypes
import os
import secrets
import shutil
import subprocess
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from apps.core.refusals import Refusal

LOOPBACK = "127.0.0.1"
_CLONE_NEWNET = 0x40000000


class Network:
    """With no namespaces, every host is this machine's loopback."""

    def __init__(self, namespaces: Mapping[str, int] | None = None) -> None:
        """Takes each one's descriptor by its host's name, with the router's first."""
        self._namespaces = dict(namespaces or {})
        self.hosts = list(self._namespaces)[1:]

    def address_of(self, name: str) -> str:
        """Whatever has no host of its own is on the router."""
        if not self.hosts:
            return LOOPBACK
        return f"10.0.0.{self.hosts.index(name) + 2 if name in self.hosts else 1}"

    @contextmanager
    def inside(self, name: str) -> Iterator[None]:
        """A process that this thread starts meanwhile is on that host."""
        with _entered(self._namespaces[name]) if name in self.hosts else ExitStack():
            yield

    @contextmanager
    def cut(self, these: Iterable[str], those: Sequence[str]) -> Iterator[None]:
        """Silently, in both directions. The router still reaches all of them, as an operator's console would."""
        pairs = [(self.address_of(one), self.address_of(other)) for one in these for other in those if one != other]
        rules = [f"from {one} to {other} blackhole" for pair in pairs for one, other in (pair, pair[::-1])]
        _run_ip(f"rule add {rule}" for rule in rules)
        try:
            yield
        finally:
            _run_ip(f"rule delete {rule}" for rule in rules)


@contextmanager
def create(hosts: Sequence[str]) -> Iterator[Network]:
    """Call it from the main thread, before starting any other. It refuses where namespaces are not allowed."""
    prefix = f"cebur-drill-{secrets.token_hex(6)}"
    names = {host: f"{prefix}-{host}" for host in ("router", *hosts)}
    with ExitStack() as stack:
        try:
            # Only descriptors and processes keep them once their names are gone, so not even `kill -9` leaves one.
            with ExitStack() as naming:
                namespaces = {}
                for host, name in names.items():
                    _run_ip([f"netns add {name}"])
                    naming.callback(_run_ip, [f"netns delete {name}"])
                    namespaces[host] = os.open(f"/var/run/netns/{name}", os.O_RDONLY)
                    stack.callback(os.close, namespaces[host])
                stack.enter_context(_entered(namespaces["router"]))
                _wire(network := Network(namespaces), names)
        except OSError as error:
            message = "Network namespaces need Linux, root and iproute2, and cannot be made here (%(cause)s)."
            raise Refusal("no_namespaces", message, cause=error) from None
        yield network


def _wire(network: Network, names: Mapping[str, str]) -> None:
    """It runs in the router's namespace."""
    router = network.address_of("router")
    Path("/proc/sys/net/ipv4/ip_forward").write_text("1")
    _run_ip(["link set lo up"])
    for host in network.hosts:
        address = network.address_of(host)
        _run_ip(
            [
                f"link add name {host} type veth peer name eth0 netns {names[host]}",
                f"address add {router} peer {address} dev {host}",
                f"link set dev {host} up",
            ]
        )
        with network.inside(host):
            own = ["link set lo up", f"address add {address} peer {router} dev eth0", "link set eth0 up"]
            _run_ip([*own, f"route add default via {router}"])


@contextmanager
def _entered(namespace: int) -> Iterator[None]:
    before = os.open("/proc/thread-self/ns/net", os.O_RDONLY)
    try:
        _move_to(namespace)
        try:
            yield
        finally:
            _move_to(before)
    finally:
        os.close(before)


def _move_to(namespace: int) -> None:
    # `os.setns` needs Python 3.12.
    if ctypes.CDLL(None, use_errno=True).setns(namespace, _CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _run_ip(commands: Iterable[str]) -> None:
    program = shutil.which("ip") or "/usr/sbin/ip"
    done = subprocess.run([program, "-batch", "-"], input="\n".join(commands), capture_output=True, text=True)
    if done.returncode:
        raise OSError(done.stderr.partition("\n")[0])
