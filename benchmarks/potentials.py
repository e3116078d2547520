"""Time and memory of `quartier potentials`: `python benchmarks/potentials.py --town EXTRACT [FILE...]...`.

A further file is terrain if its name has .hgt or .tif, and else weather. Each town is run from scratch: with all steps,
and prepared without any. Beside them stands pyosmium, which only reads the file and assembles its areas.
"""

import argparse
import json
import tempfile
from pathlib import Path

from town import FLOOR, timed


def run(extract, *files):
    terrain = [own for own in files if {".hgt", ".tif"} & set(own.suffixes)]
    inputs = {"geodata": [extract], "weather": [own for own in files if own not in terrain]}
    timed(f"{extract.name}, pyosmium alone", "-c", FLOOR, extract)
    for name, command, potentials in (
        ("without potentials", ["plan", "--prepare-only"], {"enabled": False}),
        ("all, with the page", ["potentials"], {"terrain": terrain}),
    ):
        with tempfile.TemporaryDirectory() as folder:
            settings = json.dumps(inputs | {"potentials": potentials}, default=lambda path: str(path.resolve()))
            Path(folder, "town.yaml").write_text(settings)
            timed(f"{extract.name}, {name}", "-m", "quartier", *command, folder, "--json")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--town", nargs="+", action="append", type=Path, required=True, metavar="FILE")
    for town in parser.parse_args().town:
        run(*town)
