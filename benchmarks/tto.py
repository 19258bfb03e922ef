"""Time trade-off models: `VALUES PAIRS` times them on two EQ-5D-5L files, and at ten times the size."""

import csv
import sys
import time
from functools import partial
from pathlib import Path
from statistics import median

from app.health.library import builtin_instrument
from app.methods.tto import Specification, fit_tto
from app.methods.tto_prediction import cross_validate
from app.tables.choices import read_choices
from app.tables.table import Table
from app.tables.tto import read_values


def copied(file, copies):
    header, *rows = csv.reader(Path(file).read_text().splitlines())
    who = header.index("respondent")
    rows = [[*row[:who], f"{copy}-{row[who]}", *row[who + 1 :]] for copy in range(copies) for row in rows]
    return Table.of_rows(file, header, rows)


def report(label, function):
    times = []
    for _ in range(3):
        start = time.process_time()
        found = function()
        times.append(time.process_time() - start)
    print(f"  {label}: {median(times):.2f} s of CPU")
    return found


def main(values_file, pairs_file):
    instrument = builtin_instrument("eq-5d-5l")
    for copies in (1, 10):
        values = read_values(copied(values_file, copies), instrument)[0]
        pairs = read_choices(copied(pairs_file, copies), instrument, False)[0]
        print(f"{len(values.value):,} values and {len(pairs.person):,} pairs")
        hybrid = report("Hybrid", partial(fit_tto, values, Specification(), pairs))
        random = report("Random-intercept Tobit", partial(fit_tto, values, Specification("random_tobit")))
        print(f"    {random.quadrature}")
        if copies == 1:
            print("  The hybrid's target is 0.5 s.")
            report("Cross-validating the hybrid", partial(cross_validate, values, hybrid, pairs))


if __name__ == "__main__":
    main(*sys.argv[1:])
