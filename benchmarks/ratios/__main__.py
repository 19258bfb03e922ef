"""`python -m benchmarks.ratios CASES [ROW ...] [--rounds N] [--release COMMIT]`."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks import ratios
from benchmarks.ratios import probes

CHECKOUT = Path(__file__).parents[2]


def unpack(commit: str, folder: str) -> Path:
    archive = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return Path(folder).resolve()


def probe(tree: Path, row: str, cases: Path) -> dict[str, float]:
    command = [sys.executable, probes.__file__, row, str(cases)]
    environment = os.environ | {"PYTHONPATH": str(tree)}
    done = subprocess.run(command, cwd=tree, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=ratios.__doc__)
    parser.add_argument("cases", type=Path, help="the folder of reference cases")
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(probes.ROWS)}; by default all")
    parser.add_argument("--rounds", type=int, default=3, help="turns of each tree; medians are printed")
    parser.add_argument("--release", default="cacfe07")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(probes.ROWS):
        parser.error(f"there is no row {', '.join(sorted(unknown))}")
    print(
        f"| Work | Unit | {arguments.release} | Today | Today / {arguments.release} |\n|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as folder:
        trees = (unpack(arguments.release, folder), CHECKOUT)
        for row in arguments.rows or probes.ROWS:
            turns = [
                [probe(tree, row, arguments.cases.resolve()) for tree in trees]
                for _ in range(arguments.rounds)
            ]
            for unit in turns[0][0]:
                then, now = (median(turn[side][unit] for turn in turns) for side in (0, 1))
                ratio = f"{now / then:.2f}" if then else ""
                print(f"| {row} | {unit} | {then:.4g} | {now:.4g} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
