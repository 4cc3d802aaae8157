"""The M-V-F surfaces of Jáger's girders: `python -m benchmarks.interaction [ID ...]`.

He gives no panel length or loaded length. The panel is whole waves, about as long as it is deep,
and the patch is 0.3 hw long, over an inclined fold.
"""

import csv
import shutil
import sys
import time
from pathlib import Path

import fem
from benchmarks.pages import DOCS, markdown_table, rewrite
from fem.study.comparison import summarise

RECIPE = """
[girder]
waves = "max(2, round(hw / wavelength))"
[steel]
law = "plateau"
[load]
type = "patch"
ss = "0.3 * hw"
fold = "inclined"
[mesh]
size = "max(fold_width / 3, hw / 20)"
[analysis]
type = "GMNIA"
"""


def cells(distances: list[float]) -> list[str]:
    figures = summarise(distances)
    return [f"{figures[key]:.3f}" for key in ("mean", "cov", "min")]


def main() -> None:
    with (Path(__file__).parent / "validation" / "mvf_geometries.csv").open() as file:
        girders = {row.pop("id"): row for row in csv.DictReader(file)}
    folder = Path("interaction_results")
    folder.mkdir(exist_ok=True)
    (folder / "girder.toml").write_text(RECIPE)
    rows, everything, begun = [], ([], []), time.perf_counter()
    for name in sys.argv[1:] or girders:
        label, started = f"{name}, {girders[name].pop('kind')}", time.perf_counter()
        values = girders[name] | {"title": f"Jáger's girder {name}"}
        rays = fem.run_interaction(folder / "girder.toml", out=folder / name, set=values).rows[3:]
        found = [
            [ray[key] for ray in rays if ray[key]] for key in ("distance", "distance_formulas")
        ]
        seconds = time.perf_counter() - started
        rows.append(
            [
                label,
                f"{len(found[0])} of {len(rays)}",
                *cells(found[0]),
                *cells(found[1]),
                f"{seconds:.0f}",
            ]
        )
        everything = tuple(a + b for a, b in zip(everything, found, strict=True))
    figures = [*cells(everything[0]), *cells(everything[1])]
    rows.append(
        ["**all**", str(len(everything[0])), *figures, f"{time.perf_counter() - begun:.0f}"]
    )
    header = ["girder", "rays", "mean", "CoV", "least", "mean, formulas", "CoV", "least", "seconds"]
    rewrite("design.md", "interaction", markdown_table(header, rows))
    shutil.copy(folder / name / "interaction.png", DOCS / "images")


main()
