# SPDX-License-Identifier: GPL-2.0-only
"""Puts the output of `manetcast reproduce` into the manual. Usage: results_page.py FOLDER

FOLDER/NAME has a study's full scale, and NAME-central and NAME-wifi those scales. Only these blocks
are rewritten; the text around them is for a person to bring up to date.

    .. claims of NAME
    .. targets of NAME                          the claims of a study that has no paper
    .. ranking RANKING of NAME
    .. means METRIC,... in PART;... of NAME     from FOLDER/NAME/runs.db
"""

import json
import re
import shutil
import sys
from pathlib import Path
from typing import Any, Sequence

from study_means import tabulate_means

DOC = Path(__file__).resolve().parents[1] / "doc"
PAGES = ["results.rst", "which-protocol.rst", "plus.rst"]
BLOCK = re.compile(r"(?ms)^(?P<head>\.\. (?P<kind>claims|targets|ranking|means) (?P<what>[^\n]*?) ?"
                   r"of (?P<study>\S+))$.*?(?=^\.\. end$)")

Claim = dict[str, Any]


def table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(head, *rows)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (head, *rows)]
    rule = "  ".join("=" * width for width in widths)
    return "\n".join([rule, lines[0], rule, *lines[1:], rule])


def read_claims(folder: Path) -> list[Claim]:
    claims: list[Claim] = json.loads((folder / "claims.json").read_text())
    return claims


def verdict(claim: Claim) -> str:
    return "**does not hold**" if claim["verdict"] == "does not hold" else str(claim["verdict"])


def claims_table(head: Sequence[str], keys: Sequence[str], claims: Sequence[Claim]) -> str:
    """The last column is the verdict. One that has a caveat points to it, below the table."""
    caveats = list(dict.fromkeys(each["caveat"] for each in claims if each.get("caveat")))
    marks = {text: f", caveat {number}" for number, text in enumerate(caveats, 1)}
    rows = [(*(each[key] for key in keys), verdict(each) + marks.get(each.get("caveat"), ""))
            for each in claims]
    return "\n\n".join([table(head, rows), *(f"*Caveat {number}.* {text}"
                                             for number, text in enumerate(caveats, 1))])


def compare_links(fast: Sequence[Claim], wifi: Sequence[Claim]) -> str:
    tested = [(a, b) for a, b in zip(fast, wifi, strict=True) if a["paper"] and a["cells"]]
    differing = [(a["claim"], *(f"{each['verdict']}: {each['measured']}" for each in (a, b)))
                 for a, b in tested if a["verdict"] != b["verdict"]]
    summary = (f"**On Wi-Fi**, the central cell gives the fast link's verdict for"
               f" {len(tested) - len(differing)} of the {len(tested)} claims that it can test.")
    return summary + (f"\n\n{table(['Claim', 'Fast link', 'Wi-Fi'], differing)}" if differing
                      else "")


def describe(folder: Path, name: str) -> str:
    claims = read_claims(folder / name)
    return "\n\n".join([
        claims_table(["Claim", "Paper", "Measured", "Verdict"], ["claim", "paper", "measured"],
                     [each for each in claims if each["paper"]]),
        claims_table(["Our check", "Measured", "Verdict"], ["claim", "measured"],
                     [each for each in claims if not each["paper"]]),
        compare_links(read_claims(folder / f"{name}-central"),
                      read_claims(folder / f"{name}-wifi"))])


def show_place(place: dict[str, Any] | None) -> str:
    if place is None:
        return "none"
    form = ("**{}**" if place["leads"] else "{}") + (" †" if place["saturated"] else "")
    return form.format(place["shown"])


def show_ranking(folder: Path, name: str) -> str:
    [ranking] = [each for each in json.loads((folder / "rankings.json").read_text())
                 if each["name"] == name]
    return table(["Protocol", *ranking["columns"]],
                 [(row["protocol"], *map(show_place, row["places"])) for row in ranking["rows"]])


def show_targets(folder: Path) -> str:
    return claims_table(["Target", "Measured", "Verdict"], ["claim", "measured"],
                        read_claims(folder))


def update(path: Path, folder: Path) -> None:
    def refill(block: re.Match[str]) -> str:
        study = folder / block["study"]
        if not study.is_dir():
            return block.group()
        shutil.copy(study / "summary.csv", DOC / "results" / f"{study.name}.csv")
        for figure in re.findall(rf"image:: results/{study.name}\.(\S+)", block.string):
            shutil.copy(study / "figures" / figure, DOC / "results" / f"{study.name}.{figure}")
        if block["kind"] == "means":
            metrics, parts = block["what"].split(" in ", 1)
            text = table(*tabulate_means(study, metrics.split(","), parts.split(";")))
        elif block["kind"] == "ranking":
            text = show_ranking(study, block["what"])
        else:
            text = (show_targets(study) if block["kind"] == "targets"
                    else describe(folder, study.name))
        return f"{block['head']}\n\n{text}\n\n"

    path.write_text(BLOCK.sub(refill, path.read_text()))


if __name__ == "__main__":
    for page in PAGES:
        update(DOC / page, Path(sys.argv[1]))
