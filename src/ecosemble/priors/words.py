"""A prior in words, for the page."""

from collections import Counter
from collections.abc import Iterable

from ecosemble.priors.distributions import Distribution


def usual_and_exceptions(
    quantity: str, names: Iterable[str], given: Iterable[Distribution | str | None]
) -> list[str]:
    """The commonest statement, and then the others. Where none is common, each is listed."""
    words = {name: None if one is None else str(one) for name, one in zip(names, given, strict=True)}
    if not any(words.values()):
        return []
    usual, count = Counter(words.values()).most_common(1)[0]
    if count == 1 < len(words):
        usual = None
    others = "; ".join(
        f"{name} {text or 'not given'}" for name, text in words.items() if text != usual and (text or usual)
    )
    return [f"{quantity}: " + ", but ".join(filter(None, [usual, others]))]
