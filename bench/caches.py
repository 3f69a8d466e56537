"""Emptying the caches of the benchmark's server, and of no other program."""

import os
import subprocess
from pathlib import Path

from bench.measure import relations_of
from bench.session import Session


def data_folder(session: Session) -> Path:
    return Path(session.value("SHOW data_directory"))


def restart(session: Session) -> None:
    """Nothing else empties the shared buffers. The session connects anew."""
    folder = data_folder(session)
    log = os.readlink(f"/proc/{session.value('SELECT pg_backend_pid()')}/fd/2")
    owner = folder.stat()
    user, group = (owner.st_uid, owner.st_gid) if os.getuid() == 0 else (None, None)
    session.close()
    subprocess.run(["pg_ctl", "restart", "-s", "-w", "-m", "fast", "-D", folder, "-l", log],
                   check=True, cwd=folder, user=user, group=group)
    session.connect()


def evict_file(path: Path) -> None:
    """The system keeps the pages that it has not written yet."""
    with path.open("rb") as file:
        os.fdatasync(file)
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def evict(session: Session, table: str) -> None:
    """Drops a table, its TOAST and its indexes from the operating system's cache."""
    folder = data_folder(session)
    paths = session.run(f"SELECT pg_relation_filepath(relation) FROM {relations_of(table)}").rows
    for path, in paths:
        for pattern in path, f"{path}[._]*":
            for file in folder.glob(pattern):
                evict_file(file)


def bytes_read(session: Session) -> int:
    """From storage, by all processes of the server, as some versions have workers for that."""
    total = 0
    for pid, in session.run("SELECT pid FROM pg_stat_activity").rows:
        total += int(session.value(
            rf"SELECT substring(pg_read_file('/proc/{pid}/io') FROM 'read_bytes: (\d+)')"))
    return total
