"""Running solver processes on Dask workers, so that none outlives its task."""

import contextlib
import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from distributed import Client, LocalCluster, get_worker

# Seconds between two looks at whether a task is still wanted.
POLL = 0.1


@contextlib.contextmanager
def connect(address: str | None, workers: int | None) -> Iterator[Client]:
    """To a scheduler, or else to a cluster of its own that listens on loopback alone."""
    with contextlib.ExitStack() as stack:
        target = address or stack.enter_context(
            LocalCluster(
                n_workers=workers or os.cpu_count(),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
            )
        )
        client = stack.enter_context(Client(target))
        for module in ["smtlib.py", "remote.py"]:
            client.upload_file(str(Path(__file__).with_name(module)))
        yield client


def tied(words: list[str]) -> list[str]:
    """The same command, which on Linux is killed if its parent is."""
    return ["setpriv", "--pdeathsig", "KILL", *words] if shutil.which("setpriv") else words


def run(words: list[str]) -> tuple[int, str]:
    """In a task: the exit status and the output. It kills the process if the task is cancelled."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with subprocess.Popen(
        tied(words), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as child:
        while True:
            with contextlib.suppress(subprocess.TimeoutExpired):
                output = child.communicate(timeout=POLL)[0]
                return child.returncode, output.decode(errors="replace")
            if task.state == "cancelled":
                child.kill()
