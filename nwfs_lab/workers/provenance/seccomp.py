"""Linux stops a process at each system call that names a file, until another process has looked: seccomp_unotify(2).

It takes no privilege, and holds for all threads and for all that the process starts.
"""

import contextlib
import ctypes
import errno
import os
import platform
import select
import struct
import sys
from collections.abc import Callable
from typing import NamedTuple


class SystemCall(NamedTuple):
    """What it does, and the positions of its arguments."""

    action: str
    path: int | None
    folder: int | None = None  # the descriptor that a relative path starts from
    flags: int | None = None


class Machine(NamedTuple):
    architecture: int
    seccomp: int
    calls: dict[int, SystemCall]


_OPENAT, _OPENAT2 = SystemCall("open", 1, 0, 2), SystemCall("open_how", 1, 0, 2)
_FSTATAT, _STATX = SystemCall("probe", 1, 0, 3), SystemCall("probe", 1, 0, 2)
_PROBE, _PROBE_AT = SystemCall("probe", 0), SystemCall("probe", 1, 0)  # stat, lstat, access, readlink
_RENAME_AT, _EXECVE = SystemCall("rename", 1, 0), SystemCall("read", 0)
_GETDENTS = SystemCall("list", None, 0)
_X86_64 = {
    2: SystemCall("open", 0, None, 1),
    85: SystemCall("create", 0),
    **dict.fromkeys((82, 86), SystemCall("rename", 0)),  # and link, which also gives a file's content a new name
    257: _OPENAT,
    437: _OPENAT2,
    262: _FSTATAT,
    332: _STATX,
    **dict.fromkeys((264, 265, 316), _RENAME_AT),
    59: _EXECVE,
    **dict.fromkeys((4, 6, 21, 89), _PROBE),
    **dict.fromkeys((267, 269, 439), _PROBE_AT),
    217: _GETDENTS,
}
_AARCH64 = {
    56: _OPENAT,
    437: _OPENAT2,
    79: _FSTATAT,
    291: _STATX,
    **dict.fromkeys((37, 38, 276), _RENAME_AT),
    221: _EXECVE,
    **dict.fromkeys((48, 78, 439), _PROBE_AT),
    61: _GETDENTS,
}
_MACHINES = {"x86_64": Machine(0xC000003E, 317, _X86_64), "aarch64": Machine(0xC00000B7, 277, _AARCH64)}
MACHINE = _MACHINES.get(platform.machine()) if sys.platform == "linux" and sys.maxsize > 2**32 else None

_PR_SET_NO_NEW_PRIVS, _PR_SET_PTRACER, _SET_MODE_FILTER = 38, 0x59616D61, 1
# TSYNC, SPEC_ALLOW (or the kernel may slow the process), NEW_LISTENER, TSYNC_ESRCH, WAIT_KILLABLE_RECV (Linux 5.19)
_FILTER_FLAGS = 1 | 4 | 8 | 16 | 32
_LOAD, _IF_EQUAL, _IF_ANY_BIT, _RETURN = 0x20, 0x15, 0x45, 0x06
_ALLOW, _NOTIFY = (_RETURN, 0, 0, 0x7FFF0000), (_RETURN, 0, 0, 0x7FC00000)
_RECEIVE, _SEND, _SET_FLAGS = 0xC0502100, 0xC0182101, 0x40082104
_CONTINUE = _SYNC_WAKE_UP = 1
_NOTIFICATION = struct.Struct("QI4xi12x6Q")
_AT_FDCWD, _AT_EMPTY_PATH, _PATH_MAX = -100, 0x1000, 4096


def install_filter(tracer: int) -> int | None:
    """The descriptor that the process `tracer` must serve from now on, or None if the kernel refuses."""
    assert MACHINE
    libc = ctypes.CDLL(None, use_errno=True)

    def seccomp(program: bytes | None) -> int:
        return libc.syscall(*map(ctypes.c_long, (MACHINE.seccomp, _SET_MODE_FILTER, _FILTER_FLAGS)), program)

    # Without a program, EFAULT means that the flags are known. Asking first spares an old kernel the two settings.
    if seccomp(None) < 0 and ctypes.get_errno() != errno.EFAULT:
        return None
    for setting, value in ((_PR_SET_NO_NEW_PRIVS, 1), (_PR_SET_PTRACER, tracer)):
        libc.prctl(setting, *map(ctypes.c_ulong, (value, 0, 0, 0)))
    steps = _filter(MACHINE)
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    listener = seccomp(struct.pack("HP", len(steps), ctypes.addressof(code)))
    return listener if listener >= 0 else None


def _filter(machine: Machine) -> list[tuple[int, int, int, int]]:
    """In classic BPF: (operation, steps to skip if true, and if false, operand)."""
    steps = [(_LOAD, 0, 0, 4), (_IF_EQUAL, 1, 0, machine.architecture), _ALLOW, (_LOAD, 0, 0, 0)]
    for number, call in machine.calls.items():
        answer = [_NOTIFY]
        if call.action == "probe" and call.flags:  # with AT_EMPTY_PATH it is fstat, which names no file
            answer = [(_LOAD, 0, 0, 16 + 8 * call.flags), (_IF_ANY_BIT, 0, 1, _AT_EMPTY_PATH), _ALLOW, _NOTIFY]
        steps += [(_IF_EQUAL, 0, len(answer), number), *answer]
    return [*steps, _ALLOW]


class Stopped(NamedTuple):
    """A thread that waits in a system call."""

    thread: int
    call: SystemCall
    arguments: list[int]

    def uses(self) -> list[tuple[str, str]]:
        """(action, absolute path). Raises PermissionError if the thread's memory may not be read."""
        call = self.call
        path = self._path(call.path, call.folder)
        if call.action == "rename":
            return [("read", path), ("create", self._path(1, None) if call.folder is None else self._path(3, 2))]
        if call.action not in ("open", "open_how"):
            return [(call.action, path)]
        assert call.flags
        flags = self.arguments[call.flags]
        if call.action == "open_how":
            flags = int.from_bytes(self._memory(flags, 8), sys.byteorder)
        return [(_opened_to(flags), path)]

    def _path(self, position: int | None, folder: int | None) -> str:
        written = b"" if position is None else self._memory(self.arguments[position], _PATH_MAX)
        path = os.fsdecode(written.partition(b"\0")[0])
        if not path.startswith("/"):
            descriptor = _AT_FDCWD if folder is None else ctypes.c_int(self.arguments[folder]).value
            start = "cwd" if descriptor == _AT_FDCWD else f"fd/{descriptor}"
            path = os.path.join(os.readlink(f"/proc/{self.thread}/{start}"), path)
        head, step_up, rest = path.rpartition("/../")  # after a symbolic link, ".." is not the folder before it
        return os.path.normpath(os.path.join(os.path.realpath(head + step_up), rest) if step_up else path)

    def _memory(self, address: int, size: int) -> bytes:
        with open(f"/proc/{self.thread}/mem", "rb", buffering=0) as memory:
            return os.pread(memory.fileno(), size, address)


def _opened_to(flags: int) -> str:
    if flags & os.O_PATH:
        return "probe"
    if flags & os.O_TRUNC or (flags & os.O_CREAT and flags & os.O_EXCL):
        return "create"
    if flags & os.O_WRONLY:
        return "append" if flags & os.O_APPEND else "probe"
    return "update" if flags & os.O_RDWR else "read"


def serve(listener: int, look: Callable[[Stopped], None]) -> None:
    """Let each call go on once it has been looked at, until no process is left that could make one."""
    import fcntl

    assert MACHINE
    with contextlib.suppress(OSError):  # from Linux 6.6, the two processes can take turns on one core
        fcntl.ioctl(listener, _SET_FLAGS, _SYNC_WAKE_UP)
    hangup = select.poll()
    hangup.register(listener, select.POLLHUP)
    while not hangup.poll(0):
        with contextlib.suppress(FileNotFoundError, InterruptedError):  # a signal has ended the call
            notification = fcntl.ioctl(listener, _RECEIVE, bytes(_NOTIFICATION.size))
            cookie, thread, number, *arguments = _NOTIFICATION.unpack(notification)
            look(Stopped(thread, MACHINE.calls[number], arguments))
            fcntl.ioctl(listener, _SEND, struct.pack("QqiI", cookie, 0, 0, _CONTINUE))
