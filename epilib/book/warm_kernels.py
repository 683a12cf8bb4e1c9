"""Start kernels with the libraries already loaded, which saves each chapter several seconds.

They are forked from `kernel_server.py`. That is safe only on Linux.
"""

import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from threading import Lock
from typing import Any

from jupyter_client.provisioning import LocalProvisioner
from nbclient import NotebookClient

from epilib.book.notebooks import code_cells, files_beside

# Code that would act differently once the libraries have been imported.
_STEERS_IMPORTS = re.compile(
    r"environ|putenv|%(env|set_env|pip|conda)|!pip|sys\.(path|modules)|logging|reset_option"
)
_SERVER = "epilib.book.kernel_server"
_USUAL_KERNEL = ["-m", "ipykernel_launcher"]


class KernelServer:
    """The process from which the kernels are forked."""

    def __init__(self, environment: Mapping[str, str], empty_folder: str) -> None:
        backend = environment.get("MPLBACKEND") or "module://matplotlib_inline.backend_inline"
        self._turn, self._loaded = Lock(), False
        self._process: Any = subprocess.Popen(
            [sys.executable, "-m", _SERVER],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=empty_folder,
            env={**environment, "MPLBACKEND": backend},
            start_new_session=True,
        )

    def offer(self, path: Path, client: NotebookClient) -> None:
        """Give the client a forked kernel, unless its notebook might tell the difference.

        This waits for the server to load.
        """
        client.km = manager = client.create_kernel_manager()
        spec: Any = manager.kernel_spec
        if (
            spec.argv[:3] in (["python", *_USUAL_KERNEL], [sys.executable, *_USUAL_KERNEL])
            and not (spec.env or "kernel_provisioner" in spec.metadata)
            and not any(x.suffix == ".py" or x.name == "matplotlibrc" for x in files_beside(path))
            and not any(_STEERS_IMPORTS.search(cell.source) for cell in code_cells(client.nb))
        ):
            manager.provisioner = provisioner = _Provisioner(kernel_spec=spec, parent=manager)
            provisioner.server = self
            with self._turn, suppress(ValueError):  # it may have been stopped
                self._loaded = self._loaded or bool(self._process.stdout.readline())

    def fork(self, arguments: list[str], folder: str, log: str) -> int | None:
        """A new kernel's process number, or None if the server has ended."""
        request = json.dumps({"arguments": arguments, "folder": folder, "log": log})
        with self._turn, suppress(OSError, ValueError):
            self._process.stdin.write(f"{request}\n".encode())
            return int(self._process.stdout.readline())
        return None

    def stop(self) -> None:
        """End the server, even while it is loading."""
        self._process.kill()
        with self._turn:
            self._process.communicate()


class _Provisioner(LocalProvisioner):
    server: KernelServer
    process: Any
    pid: Any
    pgid: Any

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        folder = str(Path(kwargs["cwd"]).resolve())
        pid = self.server.fork(cmd[3:], folder, kwargs["stderr"].name)
        if pid is None:  # an ordinary kernel will either work, or say what is wrong
            return await super().launch_kernel(cmd, **kwargs)
        self.process, self.pid, self.pgid = _Forked(pid), pid, pid
        return self.connection_info


class _Forked:
    """As much of `subprocess.Popen` as Jupyter uses, for a process that is not our child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        try:
            status = Path(f"/proc/{self.pid}/stat").read_text()
        except OSError:
            return 0
        return 0 if status.rpartition(") ")[2].startswith("Z") else None

    def wait(self) -> int:
        while self.poll() is None:
            time.sleep(0.05)
        return 0

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)
