"""`python -m benchmarks.validity [FAMILY ...] [--studies N]` prints the table of docs/validation.md."""

import argparse
import pkgutil
import sys
from importlib import import_module

from benchmarks import validity
from benchmarks.validity.scenario import measure

HEADER = """| Method | Simulated people | Studies | Largest bias | Lowest coverage | Warned | Verdict |
|---|---|---|---|---|---|---|"""


def scenarios(families: list[str]) -> list:
    """A family is a module here with a list `SCENARIOS`."""
    names = families or [one.name for one in pkgutil.iter_modules(validity.__path__) if one.name[0] != "_"]
    modules = [import_module(f"benchmarks.validity.{name}") for name in names]
    return [scenario for module in modules for scenario in getattr(module, "SCENARIOS", ())]


def row(found: dict) -> str:
    verdict = "assumption stated" if found["stated"] else "holds"
    cells = [
        found["method"],
        found["data"],
        str(found["studies"]),
        f"{found['bias']:+.3f} ({found['figure']})",
        "no interval" if found["coverage"] is None else f"{found['coverage']:.0%}",
        f"{found['warned']:.0%}",
        verdict if found["passed"] else "**fails**",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=validity.__doc__)
    parser.add_argument("families", nargs="*")
    parser.add_argument("--studies", type=int, help="for each scenario, in place of its own number")
    arguments = parser.parse_args()
    print(HEADER)
    passed = True
    for scenario in scenarios(arguments.families):
        found = measure(scenario, arguments.studies)
        print(row(found), flush=True)
        passed &= found["passed"]
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
