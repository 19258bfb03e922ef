"""Compiling ahead in the idle worker, and saying when a command has to compile."""

import subprocess
import sys

import numba
import pytest

from app.analysis.jobs import idle
from app.cli.common import progress_bar
from app.methods import design_kernel, mixed_trajectory
from app.methods.compiling import compile_kernels
from app.methods.design import Priors
from app.methods.design_search import search
from app.methods.design_settings import DesignSettings
from app.methods.mixed_logit import MixedOptions, sample
from app.methods.progress import COMPILING
from tests.support.choices import simulated_choices
from tests.support.instruments import INSTRUMENTS


def test_nothing_is_left_for_a_real_fit_or_search_to_compile():
    compile_kernels()
    instrument = INSTRUMENTS["5x3"]
    sample(simulated_choices(instrument, 40)[0], MixedOptions(warmup=50, max_iterations=50), lambda *_: None)
    settings = DesignSettings(blocks=2, effort=0.01)
    search(instrument, "triplets", Priors.neutral(instrument, True), settings, lambda *_: None)
    for kernel in (design_kernel._anneal, mixed_trajectory.travel, mixed_trajectory.log_posterior):
        assert len(kernel.signatures) == 1


def test_a_command_says_once_that_it_compiles(capsys):
    double = numba.njit(lambda x: 2 * x)
    with progress_bar():
        double(1), double(1.0)
    assert capsys.readouterr() == ("", f"{COMPILING}\n")
    with progress_bar():
        double(1)
    assert capsys.readouterr() == ("", "")


@pytest.fixture
def started(monkeypatch):
    """The compiler's processes. Their stand-ins end when their input is closed."""
    processes, start = [], subprocess.Popen

    def stand_in(command, **options):
        processes.append(start([sys.executable, "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", stand_in)
    monkeypatch.setattr(idle, "IDLE_SECONDS", 0)
    yield processes
    for process in processes:
        process.stdin.close()
        process.wait()


def test_it_gives_way_to_a_job_and_goes_on_until_it_has_finished_once(started):
    compiler = idle.IdleCompiler(wanted=True)
    compiler.idle(), compiler.idle()
    assert len(started) == 1
    compiler.give_way()
    assert started[0].wait(30) != 0
    compiler.idle()
    started[1].communicate()
    compiler.idle(), compiler.idle()
    assert len(started) == 2


def test_it_starts_only_if_wanted_and_after_a_quiet_spell(started, monkeypatch):
    idle.IdleCompiler(wanted=False).idle()
    monkeypatch.setattr(idle, "IDLE_SECONDS", 3600)
    idle.IdleCompiler(wanted=True).idle()
    assert not started
