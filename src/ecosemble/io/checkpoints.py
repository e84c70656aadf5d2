"""Checkpoint files of a job's loops. ecosemble/io/resuming.py shows how a loop uses them.

A script of the workflow opens them with `resumable_job(snakemake)`. Anything else does so directly:

    with checkpoints(folder, inputs=[network_file], settings={"code": code, "seed": seed, "size": size}):
        save_ensemble(sample(network, size, seed=seed), out)
"""

import hashlib
import json
import math
import os
import pickle
import platform
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike, replacing
from ecosemble.io.resuming import keeping
from ecosemble.progress import log

INTERVAL_VARIABLE = "ECOSEMBLE_CHECKPOINT_SECONDS"
DEFAULT_INTERVAL = 30.0

_DIGEST_BYTES = 32
# Another version of one of these may round or draw differently, or lay out its objects differently.
_PACKAGES = ("numpy", "numba", "scipy", "pandas", "cma", "nutpie")


@contextmanager
def checkpoints(folder: PathLike, inputs: Iterable[PathLike], settings: Mapping[str, Any]) -> Iterator[None]:
    """Checkpoint this block's loops in `folder`. No other job may use it, and success removes it.

    `settings` must hold whatever the result depends on besides `inputs`, such as the seed and a code hash.
    """
    files = _Files(Path(folder), _fingerprint(inputs, settings))
    files.discard_stale()
    with keeping(files, _interval()):
        yield
    shutil.rmtree(folder, ignore_errors=True)


class _Files:
    """Each file is a checksum and a pickle. Its name begins with the key of the job that wrote it."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self._folder, self._fingerprint = folder, fingerprint
        self._present: set[str] = set()
        self._warned = False

    @cached_property
    def _key(self) -> str:
        from importlib.metadata import version  # Slow, and most jobs end before their first save.

        versions = [platform.python_version(), *map(version, _PACKAGES)]
        return hashlib.sha256(repr((self._fingerprint, versions)).encode()).hexdigest()[:16]

    def _path(self, name: str) -> Path:
        return self._folder / f"{self._key}.{name}"

    def discard_stale(self) -> None:
        stale = False
        for file in self._folder.glob("*"):
            key, _, name = file.name.partition(".")
            if key == self._key:
                self._present.add(name)
                continue
            # A file whose name begins with a dot was being written when its job was killed.
            stale |= bool(key)
            with suppress(OSError):
                file.unlink()
        if stale:
            log.warning(
                f"The checkpoints in {self._folder} are of other inputs, settings or code, so they are "
                "discarded and the job starts afresh."
            )

    def load(self, name: str) -> Any:
        if name not in self._present:
            return None
        path = self._path(name)
        with suppress(OSError):
            stored = memoryview(path.read_bytes())
            if hashlib.sha256(stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
                log.info(f"Resuming from the checkpoint {path}.")
                return pickle.loads(stored[_DIGEST_BYTES:])
        log.warning(f"The checkpoint {path} is damaged, so it is discarded and its work is done again.")
        self.remove(name)
        return None

    def save(self, name: str, value: Any) -> bool:
        payload = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        try:
            with replacing(self._path(name)) as partial, partial.open("wb") as file:
                file.writelines([hashlib.sha256(payload).digest(), payload])
        except InputError as error:
            if not self._warned:
                log.warning(f"The job goes on without a new checkpoint. {error}")
            self._warned = True
            return False
        return True

    def remove(self, name: str) -> None:
        with suppress(OSError):
            self._path(name).unlink()


def _fingerprint(inputs: Iterable[PathLike], settings: Mapping[str, Any]) -> str:
    """A hash of the inputs' contents. Their dates are ignored, since a retry may have rebuilt them."""
    digest = hashlib.sha256(json.dumps(settings, default=lambda value: pickle.dumps(value).hex()).encode())
    for path in map(Path, inputs):
        for file in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
            with file.open("rb") as opened:
                digest.update(hashlib.file_digest(opened, "sha256").digest())
    return digest.hexdigest()


def _interval() -> float:
    given = os.environ.get(INTERVAL_VARIABLE) or str(DEFAULT_INTERVAL)
    with suppress(ValueError):
        if 0 <= float(given) <= math.inf:
            return float(given)
    raise InputError(
        f"{INTERVAL_VARIABLE} is '{given}'. Give a number of seconds, or inf for no checkpoints."
    )
