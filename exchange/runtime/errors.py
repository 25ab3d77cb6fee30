"""Errors that the operator can put right. They are printed as one line, with no traceback."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


class CannotRun(Exception):
    pass


def first_line(error: object) -> str:
    return str(error).strip().partition("\n")[0]


@contextmanager
def in_one_line() -> Iterator[None]:
    try:
        yield
    except CannotRun as error:
        sys.exit(f"kurs: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
