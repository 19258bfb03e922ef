"""A simulated trial in which utility is 0.36 + 0.055 log(days to death)."""

from datetime import date, timedelta

import numpy as np

from app.tables.sheet import Sheet, csv_chunks

HEADER = ("patient", "day", "days_to_death", "died", "progressed", "region", "utility", "state")


def trial_rows(patients=150, seed=0, utility=lambda days: 0.36 + 0.055 * np.log(days)):
    rng, rows = np.random.default_rng(seed), []
    for who in range(patients):
        death, own = int(rng.exponential(450)) + 2, rng.normal(scale=0.08)
        end = min(death, 1200)
        for day in range(0, end, 70):
            value = min(float(utility(death - day) + own + rng.normal(scale=0.06)), 1)
            state = "".join(map(str, 1 + rng.binomial(2, np.clip(0.85 - value, 0.02, 0.9), 5)))
            rows.append(
                [
                    who,
                    day,
                    end - day,
                    int(death == end),
                    int(day > death / 2),
                    "NE"[who % 2],
                    round(value, 3),
                    state,
                ]
            )
    return rows


def with_dates(rows, pattern):
    def written(days):
        return (date(2019, 1, 1) + timedelta(days)).strftime(pattern)

    header = ("patient", "assessment_date", "death_date", "last_alive_date", "progressed", "utility")
    return header, [
        [who, written(who + day), *[written(who + day + days), ""][:: 1 if died else -1], progressed, utility]
        for who, day, days, died, progressed, _, utility, _ in rows
    ]


def trial_csv(rows, header=HEADER):
    return "".join(csv_chunks(Sheet(header, lambda: rows))).encode()
