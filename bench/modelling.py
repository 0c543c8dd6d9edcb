"""The rows of bench/run.py for a user's function under constraints, against solvers that CVXPY calls.

Run as a program, it makes one solve and prints it as JSON: modelling.py PROBLEM SCALE fw|CLARABEL|PIQP [TOLERANCE]
"""
import json
import math
import resource
import sys
import time
import warnings
from functools import partial

import binding
from harness import HERE, Bench, Result, Runner, duration, run_whole
from whole import header, medians, row

ACCURACY = 1e-6


def one_solve(name: str, scale: str, solver: str, tolerance: str = "") -> Result:
    from modelling_problems import PROBLEMS
    problem = PROBLEMS[name](int(scale))
    if solver == "fw":
        import frankwolfe
        frankwolfe.sets.Simplex(1)  # loads the library
        before, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.perf_counter()
        r = frankwolfe.minimize(**problem.ours)
        seconds, grown = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
        return {"seconds": seconds, "objective": r.fun, "solved": float(r.status == "converged"), "calls": float(r.njev),
                "grown": grown / 1e3}
    import cvxpy
    warnings.simplefilter("ignore")
    theirs = problem.theirs(cvxpy)
    names = ("tol_feas", "tol_gap_abs", "tol_gap_rel")
    if solver == "PIQP":
        names = ("eps_abs", "eps_duality_gap_abs", "eps_duality_gap_rel")
    timed = {"compute_timings": True} if solver == "PIQP" else {}
    began = time.perf_counter()
    try:
        theirs.solve(solver, **dict.fromkeys(names, float(tolerance)), **timed)
    except cvxpy.SolverError:
        return {"seconds": 0, "objective": 0, "solved": False}
    return {"seconds": theirs.solver_stats.solve_time, "whole": time.perf_counter() - began,
            "objective": theirs.value, "solved": math.isfinite(theirs.value)}


def runner(b: Bench, *args: object) -> Runner:
    return partial(run_whole, [binding.installed(b), HERE / "modelling.py", *args])


def tuned(b: Bench, name: str, solver: str, optimum: float) -> Runner | None:
    """The peer at the loosest tolerance at which it agrees to ACCURACY, if at any."""
    for digits in (5, 6, 7, 8, 9, 10, 12):
        run = runner(b, name, 1, solver, 10.0 ** -digits)
        result = run()
        if result["solved"] and abs(result["objective"] / optimum - 1) <= ACCURACY:
            return run
    return None


def table(b: Bench, names: tuple[str, ...], solvers: tuple[str, ...]) -> None:
    header("problem", "calls", "fw", "quickest peer", "its solve alone", "ratio", "with CVXPY's time")
    logs = []
    for name in names:
        ours = runner(b, name, 1, "fw")
        first = ours()
        peers = {solver: run for solver in solvers if (run := tuned(b, name, solver, first["objective"]))}
        if not first["solved"] or not peers:
            row(name, int(first["calls"]), duration(first["seconds"]), "none agrees" if first["solved"] else "we failed", "", "", "")
            continue
        results = medians(b, peers | {"fw": ours})
        seconds = {key: result["seconds"] for key, result in results.items()}
        best = min(peers, key=lambda solver: seconds[solver])
        logs.append(math.log(seconds[best] / seconds["fw"]))
        row(name, int(first["calls"]), duration(seconds["fw"]), best, duration(seconds[best]), f"**{math.exp(logs[-1]):.3g}×**",
            duration(results[best]["whole"]))
    row("geometric mean", "", "", "", "", f"**{math.exp(sum(logs) / len(logs)):.3g}×**", "")


def smooth(b: Bench) -> None:
    table(b, ("utility", "balancing", "convex_curve", "ordered_logistic", "smooth_path", "sectors"), ("CLARABEL",))
    header("ten times the size", "calls", "time", "memory of the solve", "target")
    for name in ("utility", "balancing", "convex_curve", "long_path"):
        small, large = medians(b, {str(scale): runner(b, name, scale, "fw") for scale in (1, 10)}).values()
        row(name, f"{large['calls']:.0f}" if large["solved"] else "not converged", f"{large['seconds'] / small['seconds']:.1f}×",
            f"{small['grown']:.0f} to {large['grown']:.0f} MB", "15×")


def corners(b: Bench) -> None:
    table(b, ("trading_costs", "long_and_short", "cvar", "volatility", "quantile", "denoising"), ("CLARABEL", "PIQP"))


if __name__ == "__main__":
    print(json.dumps(one_solve(*sys.argv[1:])))
