"""Which settings and variants are run at each size. The workflow imports this, so it needs no NumPy."""

from collections.abc import Collection
from typing import Any


def size_plan(settings: dict[str, Any], size: int, swept: Collection[int]) -> dict[str, list[float] | None]:
    """Each setting that is run at this size, with its caps, or with None for no variants.

    `swept` holds the sizes of `sizes`. Any other is one of Hatton's further sizes.
    """
    caps = settings["caps"]
    if size not in swept:
        return {"hatton": caps["hatton"]}
    if size in settings["variant_sizes"]:
        return dict(caps)
    return dict.fromkeys(caps if size <= settings["hatton"]["every_size_to"] else ["uniform"])
