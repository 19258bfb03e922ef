"""Time and memory of each model's command at its usual size and at ten times that: `[NAME ...]`."""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import measure

PEOPLE = 1000
_FIVE = ["--instrument", "eq-5d-5l"]
# The sampler runs for a fixed number of iterations, so that only the number of people changes.
_SHORT = ["--model", "mixed", "--warmup", 100, "--max-iterations", 100]
FITS = {
    "opuf": ("opuf", ["opuf"]),
    "logit": ("triplets", ["triplets", *_FIVE]),
    "ordered": ("triplets", ["triplets", *_FIVE, "--side", "--ordered"]),
    "classes": ("pairs", ["pairs", *_FIVE, "--model", "classes", "--classes", 2]),
    "mixed": ("triplets", ["triplets", *_FIVE, *_SHORT]),
    "mixed-pairs": ("pairs", ["pairs", *_FIVE, *_SHORT]),
    "tobit": ("tto", ["tto", *_FIVE]),
    "random-tobit": ("tto", ["tto", *_FIVE, "--model", "random_tobit"]),
}
"""The example that each reads, and its command."""


def run(name: str, people: int, folder: str) -> tuple[float, float]:
    example, (method, *options) = FITS[name]
    file = Path(folder, f"{example}-{people}.csv")
    if not file.exists():
        measure("-m", "app", "example", example, "--people", people, "-o", file)
    return measure("-m", "app", "fit", method, file, *options, "--json")[:2]


if __name__ == "__main__":
    print(f"| Model | {PEOPLE:,} people | {10 * PEOPLE:,} people |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or FITS:
            sizes = [run(name, people, folder) for people in (PEOPLE, 10 * PEOPLE)]
            print(f"| {name} | {' | '.join(f'{s:.1f} s, {mb:.0f} MB' for s, mb in sizes)} |", flush=True)
