"""The one way to write, open and version an HDF5 file.

A file holds a tree of arrays (nested dictionaries become groups) and attributes. Its `kind` says what it
is, and its `format_version` which layout of that kind it has.

HDF5 notices only some damage, and can hang on the rest. So the user block, which HDF5 leaves to the
application, holds a checksum of all that follows it.
"""

import hashlib
import io
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ecosemble import __version__
from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike, check_writable, replacing
from ecosemble.io.damage import damaged

# HDF5 attributes hold neither lists nor dictionaries: those are stored as JSON, and listed in this one.
_JSON_NAMES = "json_attributes"
_USER_BLOCK = 512
# HDF5 sets this byte of its superblock for as long as any program has the file open for writing.
_OPEN_FOR_WRITING = 20
_CHECKSUM_LABEL = b"ecosemble sha256 "


@dataclass(frozen=True)
class Result:
    arrays: dict[str, Any]
    attributes: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.arrays[name]


def write_result(
    path: PathLike,
    kind: str,
    arrays: Mapping[str, Any],
    attributes: Mapping[str, Any] | None = None,
    format_version: int = 1,
) -> None:
    """Write the file atomically: it is either complete or absent."""
    stamped = {
        "package_version": __version__,
        **(attributes or {}),
        "kind": kind,
        "format_version": format_version,
    }
    as_json = [name for name, value in stamped.items() if isinstance(value, dict | list | tuple | None)]
    # Made in memory, because HDF5 can crash the process when a write fails.
    image = io.BytesIO()
    with h5py.File(image, "w", track_order=True, userblock_size=_USER_BLOCK) as file:
        _write_group(file, arrays)
        for name, value in stamped.items():
            file.attrs[name] = json.dumps(value, default=lambda v: v.tolist()) if name in as_json else value
        file.attrs[_JSON_NAMES] = json.dumps(as_json)
    content = image.getbuffer()[_USER_BLOCK:]
    with replacing(path) as partial, partial.open("wb") as written:
        written.writelines([_user_block(hashlib.sha256(content).hexdigest()), content])


def _user_block(checksum: str) -> bytes:
    return (_CHECKSUM_LABEL + checksum.encode() + b"\n").ljust(_USER_BLOCK, b"\0")


def _fails_checksum(path: PathLike) -> bool:
    """A file without a checksum passes: another program may have rewritten it."""
    with Path(path).open("rb") as file:
        block = file.read(_USER_BLOCK)
        if not block.startswith(_CHECKSUM_LABEL):
            return False
        start = bytearray(file.read(_OPEN_FOR_WRITING + 1))
        if start[_OPEN_FOR_WRITING:] == b"\1":
            start[-1] = 0
        return block != _user_block(hashlib.file_digest(file, lambda: hashlib.sha256(start)).hexdigest())


def check_unchanged(path: PathLike) -> None:
    if _fails_checksum(path):
        raise damaged(path)


def read_result(path: PathLike, kind: str, format_version: int = 1, *, arrays: bool = True) -> Result:
    """Read a file of this kind, in any format up to `format_version`. `arrays=False` skips the arrays."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file. Check the path.")
    try:
        check_unchanged(path)
        with _opened(path) as file:
            attributes = _attributes(file)
            if problem := _other_format(attributes, kind, format_version):
                cure = "Upgrade ecosemble" if attributes.get("kind") == kind else "Check the path"
                raise InputError(f"{path} {problem}. {cure}.")
            for name in json.loads(attributes.pop(_JSON_NAMES)):
                attributes[name] = json.loads(attributes[name])
            return Result(_read_group(file) if arrays else {}, attributes)
    except PermissionError as error:
        raise InputError(f"{path} may not be read. Check its permissions.") from error
    except (OSError, KeyError, RuntimeError, json.JSONDecodeError) as error:
        raise InputError(
            f"{path} cannot be read as an HDF5 file of ours ({error}). Check the path, and that no program "
            "is writing to it."
        ) from error


@contextmanager
def _opened(path: PathLike) -> Iterator[h5py.File]:
    """Open the file through a Python file object, which HDF5 does not lock.

    Locking fails on cluster file systems, and turning it off clashes with any other handle on the same file.
    """
    with Path(path).open("rb") as stream, h5py.File(stream, "r") as file:
        yield file


def _other_format(attributes: dict[str, Any], kind: str, newest: int) -> str | None:
    found = attributes.get("kind")
    if not isinstance(found, str):
        return "holds nothing that ecosemble wrote"
    if found != kind:
        return f"holds '{found}' and not '{kind}'"
    if attributes["format_version"] > newest:
        return (
            f"has format version {attributes['format_version']}, which needs ecosemble "
            f"{attributes['package_version']} or later"
        )
    return None


def _write_group(group: h5py.Group, arrays: Mapping[str, Any]) -> None:
    for name, value in arrays.items():
        if isinstance(value, Mapping):
            _write_group(group.create_group(name, track_order=True), value)
            continue
        array = np.asarray(value)
        if array.dtype.kind in "UO":
            group.create_dataset(name, data=array.astype(object), dtype=h5py.string_dtype())
        else:
            group.create_dataset(name, data=array, fletcher32=array.ndim > 0 and array.size > 0)


def _read_group(group: h5py.Group) -> dict[str, Any]:
    arrays: dict[str, Any] = {}
    for name, item in group.items():
        if isinstance(item, h5py.Group):
            arrays[name] = _read_group(item)
        else:
            arrays[name] = (item.asstr() if h5py.check_string_dtype(item.dtype) else item)[()]
    return arrays


def _attributes(file: h5py.File) -> dict[str, Any]:
    return {
        name: value.item() if isinstance(value, np.generic) else value for name, value in file.attrs.items()
    }


def check_replaceable(path: PathLike, kind: str, format_version: int) -> None:
    """Raise an error, before any work is done, if `path` is unwritable or holds another kind of file.

    A damaged `.h5` file may be replaced, since that is how it is rebuilt.
    """
    check_writable(path)
    if not (Path(path).is_file() and Path(path).stat().st_size):
        return
    if Path(path).suffix != ".h5" and not h5py.is_hdf5(path):
        raise InputError(f"{path} exists and is not an HDF5 file, so it is left alone. Choose another name.")
    with suppress(OSError, KeyError, RuntimeError):
        if not _fails_checksum(path):
            with _opened(path) as file:
                problem = _other_format(_attributes(file), kind, format_version)
            if problem:
                raise InputError(f"{path} {problem}, so it is left alone. Move it, or choose another name.")
