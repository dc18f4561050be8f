"""Keeps a second process out of a folder, where the file system allows."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from evoimprecise.errors import log

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait until no other process holds the folder. Without file locks, only warn."""
    if not _allows_locks(folder / ".lock"):
        log.warning("%s allows no file locks; take care that no other run uses it now.", folder)
        yield
        return
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.warning("another process is working in %s; waiting for it to end.", folder)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _allows_locks(path: Path) -> bool:
    """filelock cannot be asked: some versions take a refusal for another process's lock."""
    if sys.platform == "win32":
        return True
    import fcntl

    with path.open("ab") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in _NO_LOCKS
    return True
