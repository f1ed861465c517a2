"""What SQLite must be told about the place of a file."""

import os
from pathlib import Path, PurePath

# The local file systems are listed, since a list of network ones would never be complete. Mistaking
# a local one for a network only costs time.
_LOCAL_FILE_SYSTEMS = {
    *("ext2", "ext3", "ext4", "xfs", "btrfs", "zfs", "f2fs", "tmpfs", "overlay"),
    *("apfs", "hfs", "ntfs", "refs"),
}


def uri(path: PurePath, query: str) -> str:
    """The URI of an absolute path. For a Windows share, SQLite needs the server in the path."""
    address = path.as_uri()
    if not address.startswith("file:///"):
        address = address.replace("file://", "file:////", 1)
    return f"{address}?{query}"


def is_local(path: Path) -> bool:
    """Whether a file is known to be on this machine's own disk."""
    import psutil

    try:
        mounts = {Path(mount.mountpoint): mount for mount in psutil.disk_partitions(all=True)}
    except OSError:
        return False
    mount = next((mounts[folder] for folder in path.resolve().parents if folder in mounts), None)
    if mount is None or "remote" in mount.opts.split(","):  # a UNC path, or a drive mapped to one
        return False
    return mount.fstype.lower() in _LOCAL_FILE_SYSTEMS


def is_writable(path: Path) -> bool:
    """Whether this process may write to a file or folder."""
    return os.access(path, os.W_OK, effective_ids=os.access in os.supports_effective_ids)
