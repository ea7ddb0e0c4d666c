"""A real Dask scheduler with two workers, on loopback."""

import socket
import subprocess
import sys
from contextlib import contextmanager

from engine.compute import cluster


@contextmanager
def dask_cluster(root, folder):
    """The scheduler's address, and its workers by process id."""
    from distributed import Client

    with socket.create_server(("127.0.0.1", 0)) as trial:
        port = trial.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    staff = ["worker", address, "--no-nanny", "--nthreads", "1", "--local-directory", str(folder)]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *command, *common], cwd=root, stderr=subprocess.DEVNULL)
        for command in (["scheduler", "--port", str(port)], staff, staff)
    ]
    try:
        with Client(address, timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, {process.pid: process for process in processes[1:]}
    finally:
        for client in cluster._CLIENTS.values():
            client.close()
        for process in processes:
            process.kill()
            process.wait()
