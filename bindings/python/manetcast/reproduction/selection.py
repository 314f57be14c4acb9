# SPDX-License-Identifier: GPL-2.0-only
"""Choosing a study's cells by their flags."""

import itertools
from dataclasses import dataclass
from typing import Iterable

from ..errors import InputError, match_keys, match_name
from ..programs import as_text, flatten_set
from ..study_program import Cell

# A cell's flags as text. Its protocol is followed by its `set`, as in a report's legend.
View = frozenset[tuple[str, str]]

Choice = dict[str, list[str]]


def view_of(cell: Cell) -> View:
    flags = {name: as_text(value) for name, value in cell.items()}
    label = f"{flags.get('protocol', '')} {flags.pop('set', '')}".strip()
    return frozenset((flags | {"protocol": label}).items())


def read_choice(given: object, grid: Iterable[View]) -> Choice:
    """A protocol, a list of them, or a table of flags with a value or a list each."""
    known: dict[str, set[str]] = {}
    for name, value in itertools.chain(*grid):
        known.setdefault(name, set()).add(value)
    choice = {}
    table = flatten_set(given) if isinstance(given, dict) else {"protocol": given}
    for name, values in match_keys(table, sorted(known), "flag among its cells").items():
        choice[name] = [match_name(as_text(value), sorted(known[name]), f"cell with the {name}")
                        for value in (values if isinstance(values, list) else [values])]
        if not choice[name]:
            raise InputError(f"the list for {name} is empty")
    return choice


def matches(view: View, choice: Choice) -> bool:
    return all(any((name, value) in view for value in values) for name, values in choice.items())


@dataclass(frozen=True)
class Pair:
    subject: View
    rival: View | None

    def describe(self, varying: Iterable[str]) -> str:
        ours, theirs = dict(self.subject), dict(self.rival or self.subject)
        return ", ".join(
            ("" if name == "protocol" else f"{name.removeprefix('set.')} ")
            + " against ".join(dict.fromkeys([ours[name], theirs.get(name, ours[name])]))
            for name in varying if name in ours)


def pair_up(views: list[View], of: Choice, against: Choice) -> list[Pair]:
    """Each cell that `of` names, with those that differ from it just as `against` says."""
    subjects = [view for view in views if matches(view, of)]
    if not against:
        return [Pair(view, None) for view in subjects]
    present = set(views)
    return [Pair(view, rival) for view in subjects
            for values in itertools.product(*against.values())
            if (rival := frozenset((dict(view) | dict(zip(against, values))).items())) in present
            and rival != view]
