"""Run notebooks side by side, one to a core, for the build and for the refresh."""

import atexit
import os
import re
import signal
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from epilib.book.warm_kernels import KernelServer
from epilib.common.progress import QUIET
from epilib.common.threads import available_cores

# Each kernel has one core, and more threads would only take turns on it.
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


@dataclass(frozen=True)
class Outcome:
    """How one notebook's run ended. `error` is empty if every cell ran."""

    path: Path
    seconds: float
    error: str


def run_side_by_side(notebooks: Mapping[Path, Any], timeout: int | None) -> Iterator[Outcome]:
    """Fill in each notebook's outputs, and report on each as it ends. `timeout` is for one cell.

    The slowest start first, so that no core is left with a long chapter at the end.
    """
    clients = {
        path: NotebookClient(
            notebooks[path],
            timeout=timeout,
            startup_timeout=180,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": str(path.parent)}},
        )
        for path in sorted(notebooks, key=lambda path: -usual_seconds(notebooks[path]))
    }
    environment = os.environ | {QUIET: "1"} | dict.fromkeys(_THREADS, "1")
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        ThreadPoolExecutor(available_cores()) as pool,
    ):
        repays = sys.platform == "linux" and len(clients) > 2 * available_cores()
        server = KernelServer(environment, scratch) if repays else None
        runs = [
            pool.submit(_run, path, client, environment, Path(scratch, f"{number}.log"), server)
            for number, (path, client) in enumerate(clients.items())
        ]
        try:
            for run in as_completed(runs):
                yield run.result()
        finally:  # Ctrl-C does not reach a kernel, and one may be starting just now
            started = [run for run in runs if not run.cancel()]
            if server:
                server.stop()
            while wait(started, timeout=0.1).not_done:
                for client in clients.values():
                    _kill(client)


def usual_seconds(notebook: Mapping[str, Any]) -> float:
    """How long the last refresh took. A notebook that has had none may be the slowest."""
    return notebook["metadata"].get("epilib", {}).get("seconds", inf)


def _run(
    path: Path, client: NotebookClient, environment: Any, log: Path, server: KernelServer | None
) -> Outcome:
    began, error = time.monotonic(), ""
    with log.open("ab") as noise:
        try:
            if server:
                server.offer(path, client)
                began = time.monotonic()
            client.execute(env=environment, stdout=noise, stderr=noise)
        except CellExecutionError as failure:
            error = str(failure)
        except Exception as failure:  # the kernel is missing, dead or stuck, and may have said why
            last_words = log.read_bytes()[-2000:].decode(errors="replace")
            error = f"{type(failure).__name__}: {failure}\n{last_words}"
    atexit.unregister(client._cleanup_kernel)  # left behind if the kernel died as it started
    client.nb.metadata.pop("widgets", None)
    return Outcome(path, time.monotonic() - began, _COLOUR.sub("", error).strip())


def _kill(client: Any) -> None:
    with suppress(AttributeError, OSError, TypeError):  # what it has started, but not on Windows
        os.killpg(client.km.provisioner.pgid, signal.SIGKILL)
    with suppress(AttributeError, OSError):  # it has not started, or has ended
        client.km.provisioner.process.kill()
