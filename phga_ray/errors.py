"""The errors that users see."""

import difflib
from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """A file, array or setting is wrong. The message names the place and the cause."""


class SearchError(RuntimeError):
    """The search could not go on. `result` has the best plan so far."""

    result: Any = None


def suggestion(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence to end a message with, if `word` looks like a slip for one of `choices`."""
    matches = difflib.get_close_matches(word, list(choices), n=1, cutoff=cutoff)
    return f" Did you mean {matches[0]}?" if matches else ""


def first_cause(error: BaseException) -> str:
    """The layers above it repeat the whole request."""
    while (earlier := error.__cause__ or error.__context__) is not None:
        error = earlier
    return str(getattr(error, "strerror", None) or error)[:200]
