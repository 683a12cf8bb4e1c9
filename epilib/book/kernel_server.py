"""Load the libraries once, then fork a Jupyter kernel for each request on standard input.

A request is a line of JSON, and the reply is the kernel's process number. See `warm_kernels.py`.
"""

import gc
import json
import os
import signal
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import sympy
from ipykernel.kernelapp import IPKernelApp

from epilib import Flow, Model
from epilib.simulation.chain import build_chain
from epilib.simulation.compiler import numba_fault
from epilib.simulation.problem import prepare
from epilib.simulation.stochastic import start_engine

# Widgets and Matplotlib's inline backend attach themselves to a kernel, so must wait for one.
LIBRARIES = (
    *("matplotlib.pyplot", "scipy.stats", "sympy.physics.units", "ipykernel.debugger"),
    *("epilib.calibration", "epilib.exercises", "epilib.ledger"),
)


def main() -> None:
    """Serve until standard input closes. The kernels end when this process does."""
    replies, server = os.dup(1), os.getpid()
    os.dup2(2, 1)  # so that nothing that a library prints can be taken for a reply
    for name in LIBRARIES:
        import_module(name)
    if numba_fault() is None:
        _compile()
    gc.freeze()  # or each kernel would copy all of this memory in looking it over
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # nobody waits for the kernels
    os.write(replies, b"ready\n")
    for line in sys.stdin:
        if not (kernel := os.fork()):
            os.close(replies)
            _become_a_kernel(server, **json.loads(line))
            return
        os.write(replies, b"%d\n" % kernel)


def _compile() -> None:
    """Otherwise each of the chapters that are running would compile the same code."""
    people, theta = sympy.Symbol("people"), np.empty((1, 0))
    problem = prepare(Model([Flow(people, None, people / 10)]), {}, {}, np.arange(2.0), None)
    chain = build_chain(problem, 6)
    engine = start_engine(chain, np.random.default_rng(0), "numba", threads=1)
    engine.advance(1, chain.start(theta), theta, np.arange(1), np.empty(0))


def _become_a_kernel(server: int, arguments: list[str], folder: str, log: str) -> None:
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    with Path(os.devnull).open() as nothing, Path(log).open("a") as noise:
        for number, file in enumerate([nothing, noise, noise]):
            os.dup2(file.fileno(), number)
    sys.path[:] = [x for x in sys.path if Path(x) != Path.cwd()]
    os.chdir(folder)
    np.random.seed()  # noqa: NPY002
    sympy.core.random.seed()
    pd.set_option("display.max_columns", 20)  # pandas took this for a terminal
    sys.argv[1:] = arguments
    IPKernelApp.launch_instance(parent_handle=server)


if __name__ == "__main__":
    main()
