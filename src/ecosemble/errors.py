"""The errors that users can act on. Their message is the whole report: no traceback is shown."""

import difflib
from collections.abc import Iterable


class EcosembleError(Exception):
    """Something that the user can put right."""


class InputError(EcosembleError, ValueError):
    """A file, a setting or an argument is wrong. The message names the place and the cure."""


class SamplingError(EcosembleError, RuntimeError):
    """The work cannot succeed. The message says why."""


class BudgetError(SamplingError):
    """A sampler gave up, after this many evaluations."""

    def __init__(self, message: str, evaluations: int = 0) -> None:
        super().__init__(message)
        self.evaluations = evaluations


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known words, or else lists them."""
    choices = list(known)
    nearest = difflib.get_close_matches(word, choices, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(choices)}."
