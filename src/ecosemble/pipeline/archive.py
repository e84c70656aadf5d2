"""An archive of the cached results that the figures and the report are made from.

It is a zip file of one working folder: its config, its results, and a manifest of their checksums.
"""

import hashlib
import json
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Any

from ecosemble import __version__
from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike, check_writable, replacing

MANIFEST = "archive.json"
FORMAT_VERSION = 1

# An archive may hold only data, under config/ and results/, and nothing that Snakemake or Python would run.
_NAME = re.compile(r"config/config\.yaml|(config/networks|results)(/\w[\w.+-]*)+\.(h5|nc|csv|yaml)", re.ASCII)
_README = "The cached results of ecosemble {}. To redraw every figure: ecosemble redraw THIS_ARCHIVE.zip\n"
_CURE = "Copy or download it again, or pack a new one with `ecosemble run archive`."
_BLOCK = 1 << 20
_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)

Place = Path | zipfile.Path


@dataclass(frozen=True)
class Manifest:
    format_version: int
    package_version: str
    rules: list[str]  # the rules that draw figures from these files
    files: dict[str, dict[str, Any]]  # each file's `bytes` and `sha256`


def pack(files: Mapping[str, PathLike | bytes], rules: Sequence[str], path: PathLike) -> None:
    """Write each file or content under its name. No dates are kept, so equal files give equal bytes."""
    top, listed = Path(path).stem, {}
    with replacing(path) as partial, zipfile.ZipFile(partial, "w") as archive:

        def add(name: str, content: bytes) -> None:
            entry = zipfile.ZipInfo(f"{top}/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)

        for name, source in sorted(files.items()):
            if not _NAME.fullmatch(name):
                raise InputError(f"{name} cannot be archived. Name it with letters, digits and _ . + - only.")
            content = source if isinstance(source, bytes) else Path(source).read_bytes()
            listed[name] = {"bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}
            add(name, content)
        add("README.txt", _README.format(__version__).encode())
        manifest = Manifest(FORMAT_VERSION, __version__, sorted(rules), listed)
        add(MANIFEST, json.dumps(asdict(manifest), indent=1).encode())


def unpack(archive: Path, folder: Path) -> Manifest:
    """Copy the listed files of a zip file, or of a folder unzipped from one, once all have been checked."""
    _check_destination(folder)
    with _opened(archive) as top:
        manifest = _read_manifest(top, archive)
        missing = [name for name in manifest.files if not (top / name).is_file()]
        if missing:
            more = f" and {len(missing) - 1} more" if missing[1:] else ""
            raise InputError(f"{archive} is incomplete: it lacks {missing[0]}{more}. {_CURE}")
        with _staged(folder, sum(entry["bytes"] for entry in manifest.files.values())) as staging:
            for name, entry in manifest.files.items():
                if _copy(top / name, staging / name, entry["bytes"]) != entry["sha256"]:
                    raise InputError(f"{archive} is damaged: {name} does not match its checksum. {_CURE}")
            (staging / MANIFEST).write_text(json.dumps(asdict(manifest), indent=1), encoding="utf-8")
    return manifest


def _check_destination(folder: Path) -> None:
    check_writable(folder / MANIFEST)
    if folder.exists() and any(folder.iterdir()) and not (folder / MANIFEST).is_file():
        raise InputError(f"{folder} holds other files, which are left alone. Name a new folder with --out.")


@contextmanager
def _opened(archive: Path) -> Iterator[Place]:
    if archive.is_dir():
        yield _top(archive, archive)
        return
    if not archive.is_file():
        raise InputError(f"{archive}: there is no such file. Check the path.")
    try:
        zipped = zipfile.ZipFile(archive)
    except PermissionError:
        raise InputError(f"{archive} cannot be read. Check its permissions.") from None
    except (OSError, *_BROKEN_ZIP):
        raise InputError(f"{archive} is cut short, or is not a zip file. {_CURE}") from None
    with zipped:
        yield _top(zipfile.Path(zipped), archive)


def _top(root: Place, archive: Path) -> Place:
    places: list[Place] = [root, *root.iterdir()]
    for place in places:
        if (place / MANIFEST).is_file():
            return place
    raise InputError(f"{archive} has no {MANIFEST}, so it is incomplete or is not ecosemble's. {_CURE}")


def _read_manifest(top: Place, archive: Path) -> Manifest:
    damaged = InputError(f"{archive} is damaged: its {MANIFEST} cannot be read. {_CURE}")
    try:
        with (top / MANIFEST).open("rb") as file:
            content = json.loads(file.read(64 * _BLOCK))
        newer = content["format_version"] > FORMAT_VERSION and str(content["package_version"])
        if not newer:
            manifest = Manifest(**content)
            sound = (
                all(entry["bytes"] >= 0 and len(entry["sha256"]) == 64 for entry in manifest.files.values())
                and all(rule.isidentifier() for rule in manifest.rules)
                and manifest.rules
            )
    except (OSError, KeyError, TypeError, AttributeError, *_BROKEN_ZIP):
        raise damaged from None
    if newer:
        raise InputError(f"{archive} has a newer format than this ecosemble reads. Install version {newer}.")
    if not sound:
        raise damaged
    for name in manifest.files:
        if not _NAME.fullmatch(name):
            raise InputError(f"{archive} lists {name!r}, which is neither a result nor a setting. {_CURE}")
    return manifest


@contextmanager
def _staged(folder: Path, size: int) -> Iterator[Path]:
    """Yield a folder to fill. Its files move into `folder` only if the block succeeds."""
    nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    if size > shutil.disk_usage(nearest).free:
        raise InputError(f"{folder} has no room for {size / 1e6:,.0f} MB. Name another folder with --out.")
    try:
        with tempfile.TemporaryDirectory(".partial", ".", nearest) as staging:
            yield Path(staging)
            # The manifest sorts first, so even a half-filled folder has it, and a retry may unpack there.
            for file in sorted(filter(Path.is_file, Path(staging).rglob("*"))):
                target = folder / file.relative_to(staging)
                target.parent.mkdir(parents=True, exist_ok=True)
                file.replace(target)
    except OSError as error:
        raise InputError(f"{folder} could not be written: {error.strerror}. Check the disk.") from error


def _copy(source: Place, target: Path, size: int) -> str:
    """The checksum of what was copied. Copying stops once it has passed the size in the manifest."""
    digest = hashlib.sha256()
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as copy:
        for block in _blocks(source):
            digest.update(block)
            copy.write(block)
            if copy.tell() > size:
                return ""
    return digest.hexdigest()


def _blocks(source: Place) -> Iterator[bytes]:
    """Yield the file's bytes, and stop at a read error. The caller's checksum then fails."""
    file: IO[bytes]
    try:
        with source.open("rb") as file:
            while block := file.read(_BLOCK):
                yield block
    except (OSError, *_BROKEN_ZIP):
        return
