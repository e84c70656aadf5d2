"""The error for a result that fails its checksum. It is the only one that advises deleting a file."""

from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike


def damaged(path: PathLike) -> InputError:
    return InputError(
        f"{path} is damaged, or was changed after it was written. To rebuild it, delete it and run the "
        "pipeline, or the command that made it, again."
    )
