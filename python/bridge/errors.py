"""Failures that the user can mend, which the library reports as bad input."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Iterable


class InputError(Exception):
    """The message names the cause and the remedy."""


def unknown_name(kind: str, name: str, known: Collection[str]) -> InputError:
    by_lower_case = {choice.lower(): choice for choice in known}
    nearest = [by_lower_case[match] for match in difflib.get_close_matches(name.lower(), by_lower_case, 1)]
    if nearest:
        return InputError(f'Unknown {kind} "{name}". Did you mean "{nearest[0]}"?')
    choices = ", ".join(sorted(known)[:12]) + (", …" if len(known) > 12 else "")
    return InputError(f'Unknown {kind} "{name}". ' + (f"Choose from: {choices}." if known else "There are none."))


def check_names(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown_name(kind, name, known)


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, int) and not isinstance(value, bool) and value >= least and (most is None or value <= most):
        return value
    bounds = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {bounds}, not {value!r}.")


def flag(name: str, value: object) -> bool:
    if value in (True, False):
        return bool(value)
    raise InputError(f"{name} must be true or false, not {value!r}.")
