"""The errors that users can act on. Their message is the whole report: no traceback is shown."""

import difflib
from collections.abc import Iterable


class EcosembleError(Exception):
    """The base of every error that the user can put right. Catch it to catch them all.

    Parameters
    ----------
    message : what is wrong, and what to do about it

    Examples
    --------
    >>> import ecosemble
    >>> try:
    ...     ecosemble.read_network("no_such_web.csv")
    ... except ecosemble.EcosembleError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(EcosembleError, ValueError):
    """A file, a setting or an argument is wrong. It is also a ValueError. A command exits with status 2.

    Parameters
    ----------
    message : the file, the place in it, and the cure

    Examples
    --------
    >>> import ecosemble
    >>> try:
    ...     ecosemble.read_network("no_such_web.csv")
    ... except ecosemble.InputError as error:
    ...     print(error)
    no_such_web.csv cannot be read: No such file or directory. Check the path.
    """


class SamplingError(EcosembleError, RuntimeError):
    """The input is valid, but sampling failed. It is also a RuntimeError. A command exits with status 1.

    Parameters
    ----------
    message : why no result was found, and what to try

    Examples
    --------
    >>> import ecosemble
    >>> island = ecosemble.read_network("config/networks/phillip_island.csv")
    >>> try:
    ...     ecosemble.sample(island, 100, sampler="rejection", max_evaluations=1000)
    ... except ecosemble.SamplingError:
    ...     print("Too few random models of this web are feasible and stable.")
    Too few random models of this web are feasible and stable.
    """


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
