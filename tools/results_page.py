# SPDX-License-Identifier: GPL-2.0-only
"""Puts the output of `manetcast reproduce` into doc/results.rst. Usage: results_page.py FOLDER

FOLDER/NAME has a study's full scale, and NAME-central and NAME-wifi those scales. Only the blocks
after ".. claims of NAME" are rewritten; the text around them is for a person to bring up to date.
"""

import json
import re
import shutil
import sys
from pathlib import Path
from typing import Any, Sequence

DOC = Path(__file__).resolve().parents[1] / "doc"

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
        table(["Claim", "Paper", "Measured", "Verdict"],
              [(each["claim"], each["paper"], each["measured"], verdict(each))
               for each in claims if each["paper"]]),
        table(["Our check", "Measured", "Verdict"],
              [(each["claim"], each["measured"], verdict(each))
               for each in claims if not each["paper"]]),
        compare_links(read_claims(folder / f"{name}-central"),
                      read_claims(folder / f"{name}-wifi"))])


def main(folder: Path) -> None:
    page = (DOC / "results.rst").read_text()
    (DOC / "results").mkdir(exist_ok=True)
    for name in re.findall(r"(?m)^\.\. claims of (\S+)$", page):
        if not (folder / name).is_dir():
            continue
        page = re.sub(rf"(?ms)(^\.\. claims of {name}$).*?(?=^\.\. end$)",
                      lambda found: f"{found[1]}\n\n{describe(folder, name)}\n\n", page)
        shutil.copy(folder / name / "summary.csv", DOC / "results" / f"{name}.csv")
        for figure in re.findall(rf"image:: results/{name}\.(\S+)", page):
            shutil.copy(folder / name / "figures" / figure, DOC / "results" / f"{name}.{figure}")
    (DOC / "results.rst").write_text(page)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
