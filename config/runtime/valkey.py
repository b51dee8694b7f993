"""A data folder's own Redis or Valkey, on a private Unix socket. It saves nothing, as it holds only wake-ups."""

from pathlib import Path

import redis

from config.runtime import builds
from config.runtime.supervisor import Child, Supervisor


def start(supervisor: Supervisor, *, data: Path, run: Path) -> str:
    """Returns its URL once it answers."""
    build = builds.choose_redis()
    folder, log = run / "valkey", data / "valkey.log"
    folder.mkdir(mode=0o700, exist_ok=True)
    url = f"unix://{folder / 'socket'}"
    command = [str(build.program), "--port", "0", "--unixsocket", str(folder / "socket"), "--unixsocketperm", "600"]
    command += ["--save", "", "--dir", str(folder), "--loglevel", "warning", "--logfile", str(log)]
    supervisor.start(Child(build.name, command))
    supervisor.wait_until(lambda: answers(url), what=build.name, seconds=30, hint=f"See {log}.")
    return url


def answers(url: str) -> bool:
    return not fault(url)


def fault(url: str) -> str:
    """Returns why a ping fails, such as a certificate that does not verify, or nothing if it is answered."""
    try:
        with redis.Redis.from_url(url, socket_timeout=2, socket_connect_timeout=2, retry=None) as server:
            server.ping()
    except (redis.RedisError, ValueError) as error:
        return str(error) or type(error).__name__
    return ""
