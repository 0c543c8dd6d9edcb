"""Threads, signals, forks and memory. What could end the interpreter runs in another."""
import signal
import subprocess
import sys
import textwrap
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from frankwolfe import Regressor

PRELUDE = """
import gc, os, resource, signal, sys, threading
import numpy as np
from frankwolfe import *
g = np.random.default_rng(0)
X = g.normal(size=(300, 40))
y = X[:, 0] + g.normal(size=300)
rows = np.column_stack([*np.nonzero(X > 0), 1 + (X[X > 0] > 1)])
endless = {"step": "log", "tol": 0, "iterations": 10**12}
"""


def start(program):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(program)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process):
    try:
        out, errors = process.communicate(timeout=240)
    finally:
        process.kill()
    assert (process.returncode, errors) == (0, "")
    return out.strip()


@pytest.mark.parametrize("solve", [
    "Regressor(radius=1, **endless).fit(X, y)", "Recommender(radius=50, **endless).fit(rows)",
    "minimize(lambda x: x @ x, sets.Simplex(5), jac=lambda x: 2 * x, **endless)",
])
def test_ctrl_c(solve):
    process = start(f"""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for _ in range(3):
            try:
                print(flush=True)
                {solve}
            except KeyboardInterrupt:
                pass
        print(Regressor().fit(X, y).status_)""")
    for _ in range(3):
        process.stdout.readline()
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
    assert finish(process) == "converged"


@pytest.mark.filterwarnings("ignore")
def test_other_threads_run_during_a_solve(table):
    model = Regressor(radius=1, step="log", tol=0, iterations=10**12, time_limit=1, threads=1)
    solve, turns = threading.Thread(target=model.fit, args=table), 0
    solve.start()
    while solve.is_alive():
        turns += 1
    # Held, the lock would leave this thread a few turns between the polls for Ctrl-C.
    assert model.status_ == "time_limit" and turns > 100_000
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: Regressor().fit(*table).coef_.tobytes(), range(8)))) == 1


def test_fork_works_before_the_first_use_and_fails_clearly_after():
    assert finish(start("""
        import warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        model = None
        for _ in range(2):
            if os.fork() == 0:
                del model
                try:
                    print(Regressor().fit(X, y).status_)
                except RuntimeError as error:
                    print("spawn" in str(error))
                sys.exit()
            print(os.wait()[1], flush=True)
            model = Recommender(radius=9).fit(rows)""")).split() == ["converged", "0", "True", "0"]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_thousand_fits_leak_no_memory():
    megabytes = float(finish(start("""
        def fits(n):
            for _ in range(n):
                Regressor(radius=0.5).fit(X, y).predict(X)
                Recommender(radius=1, rtol=0.1).fit(rows).recommend(0)
                minimize(lambda x: x @ x, sets.Simplex(2000), jac=lambda x: 2 * x, tol=0, iterations=2)
            gc.collect()
            return int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize() / 1e6
        before = fits(200)
        print(fits(1000) - before)""")))
    print(f"grew by {megabytes:.1f} MB")
    # Any one of those models or replies, kept, would add more than 15 MB.
    assert megabytes < 8


def test_a_forked_pool_that_is_handed_a_model_fails_clearly():
    assert finish(start("""
        import multiprocessing, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        X[0, 0] = np.nan
        jobs = [(Recommender(radius=9).fit(rows).recommend, 0), (Imputer(radius=9).fit(X).transform, X),
                (Regressor(missing="mean").fit(X, y).predict, X)]
        with multiprocessing.get_context("fork").Pool(1) as pool:
            for function, argument in jobs:
                try:
                    pool.apply_async(function, [argument]).get(60)
                except RuntimeError as error:
                    print("spawn" in str(error))
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(pool.map(jobs[0][0], [0]) == [jobs[0][0](0)])""")).split() == ["True"] * 4


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells how much memory is free")
def test_what_cannot_have_its_memory_is_a_memory_error():
    assert finish(start("""
        import scipy.sparse
        wide = scipy.sparse.random_array((20_000, 16_000), density=1e-4, format="csr", rng=0)
        lists = Recommender(radius=0.1, max_rank=1, iterations=1, tol=0, implicit=True).fit(wide)
        many = np.zeros((40_000_000, 2), np.int32)
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 1_200_000_000,) * 2)
        for attempt in (
            lambda: minimize(lambda x: (x @ x, 2 * x), sets.Simplex(30_000_000), jac=True),
            lambda: minimize(lambda x: (x @ x, 2 * x), sets.Polytope(16_000, wide, np.ones(20_000)), jac=True, method="vanilla"),
            lambda: sets.Birkhoff(100_000), lambda: lists.recommend_each(n=10_000), lambda: Recommender().fit(many),
            lambda: Imputer().fit(wide), lambda: Classifier().fit(wide, np.arange(20_000) % 900),
        ):
            try:
                attempt()
            except MemoryError:
                print("refused")
        print(Regressor().fit(X, y).status_)""")).split() == ["refused"] * 7 + ["converged"]
