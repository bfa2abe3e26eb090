"""Start the tests' workers by forking a process that has done their imports, which are most of a tiny sweep's time.

They are still processes of their own that run the worker's own `main`. A test that changes what those imports read gets
a worker in the usual way, as do the tests of processes and all commands that run in a subprocess.
"""

import gc
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading

import psutil

_READ_ON_IMPORT = ("PYTHON", "NUMBA", "NWFS_CACHE", "NWFS_TRACE", "OMP_", "OPENBLAS", "MKL_", "LD_", "HOME", "XDG_")


class Forked(psutil.Process):
    """As much of a psutil.Popen as a sandbox uses. The worker's parent writes its pid, and later its exit code."""

    def __init__(self, stdin, stdout, status):
        self.stdin, self.stdout, self._status = open(stdin, "wb"), open(stdout, "rb"), open(status, "rb", 0)  # noqa: SIM115
        self.returncode, self._reading = None, threading.Lock()
        super().__init__(int(self._status.read(16)))

    def poll(self, timeout=0):
        with self._reading:
            if self.returncode is None and select.select([self._status], [], [], timeout)[0]:
                with self._status:
                    self.returncode = int(self._status.read(16) or -signal.SIGKILL)
        return self.returncode

    def wait(self, timeout=None):
        if self.poll(timeout) is None:
            raise psutil.TimeoutExpired(timeout)
        return self.returncode


class Template:
    """A process with the worker's imports, started on first use. It ends when its socket is closed."""

    def __init__(self, start_python, variables):
        self.start_python, self.variables = start_python, variables
        self.socket, self.lock = None, threading.Lock()

    def start(self, module, *arguments, variables, **options):
        """Take the place of `start_python`."""
        if _read_on_import(variables) != _read_on_import(self.variables):
            return self.start_python(module, *arguments, variables=variables, **options)
        (their_in, our_in), (our_out, their_out), (our_status, their_status) = os.pipe(), os.pipe(), os.pipe()
        request = pickle.dumps((arguments, variables, os.getcwd(), list(map(os.path.abspath, sys.path))))
        with self.lock:
            self.socket = self.socket or self._launch()
            socket.send_fds(self.socket, [request], [their_in, their_out, 2, their_status])
        for descriptor in (their_in, their_out, their_status):
            os.close(descriptor)
        return Forked(our_in, our_out, our_status)

    def _launch(self):
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            command = [sys.executable, "-P", __file__]
            subprocess.run(command, stdin=theirs, env=self.variables, cwd="/", start_new_session=True, check=True)
        return ours


def _read_on_import(variables):
    return {name: value for name, value in variables.items() if name.startswith(_READ_ON_IMPORT)}


def _serve():
    gc.disable()
    from nwfs_lab.plugins import built_in_heuristics
    from nwfs_lab.problem import Instance
    from nwfs_lab.workers import running, worker  # noqa: F401

    built_in_heuristics()
    Instance([[1]]).distances  # noqa: B018
    gc.freeze()
    if os.fork():  # so that it is no child of the tests, whose children go on a solve's clock
        os._exit(0)
    requests = socket.socket(fileno=os.dup(0))
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while (received := socket.recv_fds(requests, 1 << 20, 4))[0]:
        request, descriptors, *_ = received
        if os.fork() == 0:
            requests.close()
            _be_the_parent(worker.main, pickle.loads(request), descriptors)
        for descriptor in descriptors:
            os.close(descriptor)


def _be_the_parent(main, request, descriptors):
    *streams, status = descriptors
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if (pid := os.fork()) == 0:
        os.setsid()
        for number, descriptor in enumerate(streams):
            os.dup2(descriptor, number)
        os.write(status, b"%16d" % os.getpid())
        for descriptor in descriptors:
            os.close(descriptor)
        arguments, variables, folder, sys.path[:] = request
        os.environ.clear()
        os.environ.update(variables)
        os.chdir(folder)
        tempfile.tempdir = None
        gc.enable()
        main(*arguments)
        sys.exit()
    for descriptor in streams:
        os.close(descriptor)
    code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    try:
        os.write(status, b"%16d" % code)
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
