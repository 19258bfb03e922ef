"""The mixed logit: `speed FILE`, `pairs FILE`, `scaling`, `coverage`, or `jags FILE` (needs JAGS)."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from app.health.states import dummies
from app.methods.mixed_logit import MixedOptions, diagnose, sample
from app.survey.study_templates import from_template, template_design
from app.tables.choices import read_choices
from app.tables.reader import read_table
from benchmarks.common import measure, seconds
from tests.support.choices import simulated_choices
from tests.support.instruments import INSTRUMENTS

FIVE = INSTRUMENTS["5x5"]
# Yu et al., appendix B, 'self' arm.
TRUTH = -np.array([11, 17, 42, 84, 10, 13, 39, 79, 5, 11, 32, 58, 10, 18, 56, 113, 12, 32, 46, 76]) / 195

# The priors are the sampler's own; JAGS's dscaled.wishart is that of Huang and Wand.
MODEL = """
model {
  for (i in 1:people) { beta[i, 1:K] ~ dmnorm(mu, tau) }
  for (t in 1:T) { npv[t] <- (1 - exp(-r * years[t])) / (exp(r) - 1) }
  for (j in 1:tasks) {
    b[j] <- inprod(beta[who[j], ], xb[j, ])
    ab[j] ~ dbern(ilogit((inprod(beta[who[j], ], xa[j, ]) - b[j]) * npv[long[j]]))
    bc[j] ~ dbern(ilogit(b[j] * npv[long[j]] - beta[who[j], 1] * npv[short[j]]))
  }
  mu ~ dmnorm(zero, vague)
  tau ~ dscaled.wishart(scale, 2)
  r ~ dnorm(0, 4)
}
"""


def speed(file):
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        for run, seed in (("First run, which compiles", 0), ("Later", 0), ("Later", 1), ("Later", 2)):
            command = [
                "fit",
                "triplets",
                file,
                "--instrument",
                "eq-5d-5l",
                "--model",
                "mixed",
                "--json",
                "--seed",
                seed,
            ]
            took, megabytes, output = measure("-m", "app", *command)
            result = json.loads(output)
            error = np.abs([c["estimate"] for c in result["coefficients"].values()] - TRUTH).mean()
            ess, rhat = (result["diagnostics"][name] for name in ("min_ess", "max_rhat"))
            print(
                f"{run}: {took:.1f} s, {megabytes:.0f} MB, ESS {ess:.0f} ({ess / took:.1f}/s), R-hat "
                f"{rhat:.3f},"
            )
            print(f"  rate {result['discount_rate']['estimate']:.3f}, mean absolute error {error:.4f}")


def pairs(file):
    """Plain EQ-5D-5L pairs, with the checks of fit. The first run may have to compile."""
    command = ["fit", "pairs", file, "--instrument", "eq-5d-5l", "--model", "mixed", "--json"]
    for seed in range(3):
        took, megabytes, output = measure("-m", "app", *command, "--seed", seed)
        print(
            f"Seed {seed}: {took:.1f} s (target 30), {megabytes:.0f} MB, {json.loads(output)['diagnostics']}"
        )


def scaling():
    design = template_design(from_template("triplet"))
    for people in (1000, 3000, 10_000):
        choices = simulated_choices(FIVE, people, design=design)[0]
        runs = [MixedOptions(warmup=warmup, max_iterations=50) for warmup in (50, 50, 250)]
        _, short, long = (seconds(lambda o=o, c=choices: sample(c, o, lambda *_: None), 1) for o in runs)
        print(f"{people:,} people: {1000 * (long - short) / 200:.1f} ms per iteration of both chains")


def coverage(repeats=100):
    covered, instrument = [], INSTRUMENTS["5x3"]
    for seed in range(int(repeats)):
        choices, mean, _ = simulated_choices(instrument, 150, tasks=15, seed=seed)
        posterior = sample(
            choices, MixedOptions(warmup=300, target_ess=200, target_rhat=1.03, seed=seed), lambda *_: None
        )
        low, high = np.percentile(np.dstack([posterior.qaly, posterior.rate]), [2.5, 97.5], axis=(0, 1))
        truth = np.r_[mean[1:] / mean[0], 0.12]
        covered.append((low < truth) & (truth < high))
    shares = np.mean(covered, axis=0)
    print(
        f"95% intervals in {repeats} simulated studies: coefficients {shares[:-1].mean():.1%}, rate "
        f"{shares[-1]:.0%}"
    )


def _dump(values):
    def text(value):
        value = np.asarray(value, dtype=float)
        numbers = f"c({', '.join(f'{x:g}' for x in value.ravel(order='F'))})"
        return f"structure({numbers}, .Dim = c{value.shape})" if value.ndim == 2 else numbers

    return "\n".join(f'"{name}" <- {text(value)}' for name, value in values.items())


def jags(file, iterations=1000):
    """One chain on one core, started at the truth, which flatters it."""
    choices, iterations = read_choices(read_table(file), FIVE, True)[0], int(iterations)
    years, places = np.unique(choices.years, return_inverse=True)
    xa, xb = (np.c_[np.ones(len(s)), dummies(FIVE.level_counts, s)] for s in (choices.a, choices.b))
    data = {"people": len(choices.respondents), "K": 21, "T": len(years), "tasks": len(xa), "years": years}
    data |= {
        "who": choices.person + 1,
        "xa": xa,
        "xb": xb,
        "long": places[:, 0] + 1,
        "short": places[:, 1] + 1,
    }
    data |= {"ab": choices.first_chosen[:, 0], "bc": choices.first_chosen[:, 1]}
    data |= {"zero": np.zeros(21), "vague": np.eye(21) / 100, "scale": np.full(21, 2.5)}
    mean = 1.95 * np.r_[1, TRUTH]
    beta = mean * (1 + 0.4 * np.random.default_rng(0).standard_normal((data["people"], 21)))
    script = f"""load glm
        model in "model"
        data in "data"
        compile, nchains(1)
        parameters in "start"
        initialize
        adapt {iterations // 5}
        monitor mu
        monitor r
        update {iterations}
        coda *
    """
    with tempfile.TemporaryDirectory() as folder:
        start = _dump({"mu": mean, "r": 0.17, "beta": beta, "tau": np.diag((0.4 * mean) ** -2)})
        for name, text in {"model": MODEL, "data": _dump(data), "start": start, "script": script}.items():
            Path(folder, name).write_text(text)
        began = time.perf_counter()
        subprocess.run(["jags", "script"], cwd=folder, check=True, timeout=1800)
        took = time.perf_counter() - began
        draws = np.loadtxt(Path(folder, "CODAchain1.txt"))[:, 1].reshape(22, -1).T
    ess = diagnose(np.c_[draws[:, 1:21] / draws[:, :1], draws[:, 21]].reshape(2, -1, 21))
    print(f"JAGS: {took:.0f} s, smallest ESS {np.nanmin(ess[0]):.1f} ({np.nanmin(ess[0]) / took:.4f}/s),")
    print(f"  largest R-hat between its halves {np.nanmax(ess[1]):.2f}")


if __name__ == "__main__":
    {run.__name__: run for run in (speed, pairs, scaling, coverage, jags)}[sys.argv[1]](*sys.argv[2:])
