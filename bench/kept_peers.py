"""Races package program, and Python's Program, against PIQP, OSQP and DAQP. It prints as JSON the median seconds for a solve.

  kept_peers.py masses|soft|dense OUR_BINARY REPEATS

Each peer has the loosest tolerance at which all its answers are right to ACCURACY. Set-up counts. A name that ends in
"own" is the time that a peer reports itself, which leaves out Python.
"""
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg, sparse

ACCURACY, NO_BOUND, SOLVES, DENSE_PROGRAMS = 1e-6, 1e20, 2000, 10_000
Array = np.ndarray
Timed = tuple[list[Array], float, float]  # the answers, the seconds, and the solver's own count of those


@dataclass
class Stated:
    """Its equations are its first rows. If it has states, it is solved for each, as the value of the first of those."""
    q: Array
    cost: Array
    a: Array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    equations: int
    states: list[Array] = field(default_factory=list)

    def each_state(self) -> list[Array | None]:
        return [*self.states] if self.states else [None]

    def at(self, state: Array | None) -> tuple[Array, Array]:
        lower, upper = self.row_lower.copy(), self.row_upper.copy()
        if state is not None:
            lower[:len(state)] = upper[:len(state)] = state
        return lower, upper

    def objective(self, x: Array) -> float:
        return float(x @ self.q @ x / 2 + self.cost @ x)

    def error(self, x: Array, state: Array | None, optimum: float) -> float:
        (lower, upper), values = self.at(state), self.a @ x
        miss = np.maximum(lower - values, values - upper) / np.maximum(abs(self.a) @ abs(x), 1)
        worst = np.max([miss.max(), np.maximum(self.lower - x, x - self.upper).max(),
                        abs(self.objective(x) - optimum) / max(abs(optimum), 1)])
        return float(worst) if np.isfinite(worst) else np.inf


def masses(soft: bool) -> list[Stated]:
    """Six masses on springs with four forces, ten steps ahead, in closed loop with noise and a kick every 50 steps.
    The soft one has no cost on the speeds, and eight steps whose limits on the positions give way at a price."""
    rng, count, forces, steps = np.random.default_rng(1), 6, 4, 8 if soft else 10
    springs, nx = -2 * np.eye(count) + np.eye(count, k=1) + np.eye(count, k=-1), 2 * count
    whole = np.zeros((nx + forces, nx + forces))
    whole[:count, count:nx], whole[count:nx, :count], whole[count:nx, nx:] = np.eye(count), springs, np.eye(count)[:, [0, 2, 3, 5]]
    move, push = np.split(linalg.expm(0.5 * whole)[:nx], [nx], axis=1)
    slacks = count if soft else 0
    own, before = np.c_[-push, np.eye(nx), np.zeros((nx, slacks))], np.c_[np.zeros((nx, forces)), -move, np.zeros((nx, slacks))]
    a = np.kron(np.eye(steps), own) + np.kron(np.eye(steps, k=-1), before)
    weights = np.r_[np.full(forces, 0.2), np.full(count, 2), np.full(count, 0 if soft else 2), np.zeros(slacks)]
    reach = np.r_[np.full(forces, 0.5), np.full(nx, np.inf if soft else 4), np.full(slacks, np.inf)]
    lower, cost = np.where(np.arange(len(reach)) < forces + nx, -reach, 0), np.r_[np.zeros(forces + nx), np.full(slacks, 20)]
    row_lower = row_upper = np.zeros(len(a))
    if soft:
        positions = np.eye(len(reach))[forces:forces + count]
        limits = np.kron(np.eye(steps), np.r_[positions, -positions] - np.tile(np.eye(len(reach))[forces + nx:], (2, 1)))
        a, row_lower, row_upper = np.r_[a, limits], np.r_[row_lower, np.full(len(limits), -np.inf)], np.r_[row_upper, np.ones(len(limits))]
    p = Stated(np.diag(np.tile(weights, steps)), np.tile(cost, steps), a, row_lower, row_upper, np.tile(lower, steps),
               np.tile(reach, steps), steps * nx)
    state, solve = np.zeros(nx), piqp_solver(p, 1e-10, kept=True)
    for t in range(SOLVES):
        state = state + rng.normal(size=nx) * (0.6 if t % 50 == 0 else 0.1)
        p.states.append(move @ state)
        state = solve(p.states[-1])[0][forces:forces + nx]
    return [p]


def dense() -> list[Stated]:
    """Each has 5 to 30 variables in a box, a fifth as many equations, and as many inequalities."""
    rng, problems = np.random.default_rng(2), []
    for n in rng.integers(5, 31, DENSE_PROGRAMS):
        root, a, inside, equations = rng.normal(size=(n + 3, n)), rng.normal(size=(n // 5 + n, n)), rng.uniform(-1, 1, n), n // 5
        upper = a @ inside + np.r_[np.zeros(equations), rng.uniform(0, 2, n)]
        problems.append(Stated(root.T @ root / n, 2 * rng.normal(size=n), a, np.r_[upper[:equations], np.full(n, -np.inf)], upper,
                               np.full(n, -2.0), np.full(n, 2.0), int(equations)))
    return problems


Solve = Callable[[Array | None], tuple[Array, float, float]]


def piqp_solver(p: Stated, tolerance: float, kept: bool) -> Solve:
    import piqp
    solver, form = (piqp.SparseSolver(), sparse.csc_matrix) if kept else (piqp.DenseSolver(), np.asfortranarray)
    settings, e = solver.settings, p.equations
    settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = tolerance
    settings.compute_timings = True
    pending = [(form(p.q), p.cost, form(p.a[:e]), p.row_upper[:e], form(p.a[e:]), p.row_lower[e:], p.row_upper[e:], p.lower, p.upper)]

    def solve(state: Array | None) -> tuple[Array, float, float]:
        sides, began, first = p.at(state)[1][:e], time.perf_counter(), bool(pending)
        if first:
            solver.setup(*pending.pop())
        if kept:
            solver.update(b=sides)
        solver.solve()
        x, seconds, info = solver.result.x.copy(), time.perf_counter() - began, solver.result.info
        return x, seconds, info.solve_time + kept * info.update_time + first * info.setup_time
    return solve


def osqp_solver(p: Stated, tolerance: float, kept: bool, polish: bool) -> Solve:
    import osqp
    bounded = np.isfinite(p.lower) | np.isfinite(p.upper)
    solver, rows = osqp.OSQP(), sparse.csc_matrix(np.r_[p.a, np.eye(len(p.cost))[bounded]])
    solver.setup(sparse.csc_matrix(p.q), p.cost, rows, np.r_[p.row_lower, p.lower[bounded]], np.r_[p.row_upper, p.upper[bounded]],
                 eps_abs=tolerance, eps_rel=tolerance, polishing=polish, verbose=False, check_termination=10, max_iter=100_000)

    def solve(state: Array | None) -> tuple[Array, float, float]:
        lower, upper = (np.r_[ends, box[bounded]] for ends, box in zip(p.at(state), (p.lower, p.upper), strict=True))
        began = time.perf_counter()
        solver.update(l=lower, u=upper)
        result = solver.solve(raise_error=False)
        return result.x, time.perf_counter() - began, result.info.run_time
    return solve


def daqp_solver(p: Stated, tolerance: float, kept: bool) -> Solve:
    import daqp
    sense = np.zeros(len(p.cost) + len(p.a), np.intc)
    sense[len(p.cost):][:p.equations] = 5
    upper, lower = np.r_[p.upper, p.row_upper], np.r_[p.lower, p.row_lower].clip(-1e30)

    def solve(state: Array | None) -> tuple[Array, float, float]:
        began = time.perf_counter()
        x, _, _, info = daqp.solve(p.q, p.cost, p.a, upper, lower, sense, primal_tol=tolerance)
        return x, time.perf_counter() - began, info["setup_time"] + info["solve_time"]
    return solve


def our_solver(p: Stated, tolerance: float, kept: bool) -> Solve:
    import frankwolfe
    form = sparse.csr_array if kept else np.asarray
    made: list[Any] = []
    a, q = form(p.a), form(p.q)

    def solve(state: Array | None) -> tuple[Array, float, float]:
        (lower, upper), began = p.at(state), time.perf_counter()
        if made:
            made[0].update(row_lower=lower, row_upper=upper)
        else:
            made.append(frankwolfe.Program(p.cost, a, lower, upper, p.lower, p.upper, q))
        result = made[0].solve(threads=1)
        return result.x, time.perf_counter() - began, result.seconds
    return solve


def run(make: Callable[..., Solve], problems: list[Stated], tolerance: float) -> Timed:
    solves = []
    for p in problems:
        solve = make(p, tolerance, bool(p.states))
        solves += [solve(state) for state in p.each_state()]
    return [x for x, _, _ in solves], sum(seconds for _, seconds, _ in solves), sum(own for _, _, own in solves)


def in_go(binary: str, path: str) -> Timed:
    result = json.loads(subprocess.run([binary, path], capture_output=True, check=True).stdout)
    return [np.array(x) for x in result["x"]], result["seconds"], result["seconds"]


def written(p: Stated) -> dict[str, Any]:
    parts = {"Q": p.q, "A": p.a, "Cost": p.cost, "Lower": p.lower, "Upper": p.upper, "RowLower": p.row_lower, "RowUpper": p.row_upper}
    states = [state.tolist() for state in p.states] or None
    return {name: x.ravel().clip(-NO_BOUND, NO_BOUND).tolist() for name, x in parts.items()} | {"States": states}


def race(name: str, binary: str, repeats: int) -> dict[str, float]:
    problems = dense() if name == "dense" else masses(soft=name == "soft")
    cases = [(p, state) for p in problems for state in p.each_state()]
    optima = [p.objective(x) for (p, _), x in zip(cases, run(piqp_solver, problems, 1e-10)[0], strict=True)]

    def right(answers: list[Array]) -> bool:
        return all(p.error(x, state, optimum) <= ACCURACY for (p, state), x, optimum in zip(cases, answers, optima, strict=True))
    peers: dict[str, Callable[..., Solve]] = {"piqp": piqp_solver, "daqp": daqp_solver}
    if name != "dense":
        peers = {"piqp": piqp_solver, "osqp": partial(osqp_solver, polish=False), "osqp, polished": partial(osqp_solver, polish=True)}
    with tempfile.NamedTemporaryFile("w") as file:
        json.dump([written(p) for p in problems], file)
        file.flush()
        runs: dict[str, Callable[[], Timed]] = {"go": partial(in_go, binary, file.name), "python": partial(run, our_solver, problems, 0)}
        for peer, make in peers.items():
            tolerances = (10.0 ** -digits for digits in range(4, 11))
            if tolerance := next((t for t in tolerances if right(run(make, problems, t)[0])), None):
                runs[peer] = partial(run, make, problems, tolerance)
        seconds: dict[str, list[float]] = {}
        for _ in range(repeats):
            for peer, once in runs.items():
                answers, whole, own = once()
                if not right(answers):
                    sys.exit(f"{peer} has a wrong answer")
                seconds.setdefault(peer, []).append(whole)
                seconds.setdefault(peer + " own", []).append(own)
    return {peer: statistics.median(times) / len(cases) for peer, times in seconds.items()}


if __name__ == "__main__":
    print(json.dumps(race(sys.argv[1], sys.argv[2], int(sys.argv[3]))))
