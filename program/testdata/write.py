"""Has another tool write one linear program, whose maximum is 37: write.py pulp|highs|ortools, in this folder.

The files here are from PuLP 3.3.2, HiGHS 1.16.1 and OR-Tools 9.15. HiGHS also adds a quadratic part, for a maximum of 88/3.
Those of GLPK 5.0 are from: glpsol --lp pulp.lp --check --wlp glpk.lp. Its MPS has no sense, so there it is from OR-Tools'
minimum: glpsol --freemps ortools-min.mps --check --wmps glpk-fixed-min.mps --wfreemps glpk-min.mps
"""
import math
import sys
from pathlib import Path

INF = math.inf
# For each variable its bounds and its gain, and for each row its bounds and its entries.
COLUMNS = {"x": (0, 4, 3), "y": (-INF, 10, 2), "free_one": (-INF, INF, -1), "unused": (0, 1, 0), "fixed": (2, 2, 5), "low": (-3, -1, -1)}
ROWS: dict[str, tuple[float, float, dict[str, float]]] = {
    "band": (1, 6, {"x": 1, "y": 1}), "tie": (-10, -10, {"free_one": 1, "y": -1}), "floor": (-1e3, INF, {"x": -2.5e-3, "low": 1}),
}


def finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


def with_pulp() -> None:
    import pulp
    p = pulp.LpProblem("plan", pulp.LpMaximize)
    x = {name: pulp.LpVariable(name, finite(lower), finite(upper)) for name, (lower, upper, _) in COLUMNS.items()}
    p += pulp.lpSum(gain * x[name] for name, (_, _, gain) in COLUMNS.items())
    for name, (lower, upper, entries) in ROWS.items():
        total = pulp.lpSum(entry * x[column] for column, entry in entries.items())
        p += (total == lower if lower == upper else total >= lower), name
        if lower < upper < INF:
            p += total <= upper
    p.writeLP("pulp.lp")
    p.writeMPS("pulp.mps")


def with_highs() -> None:
    import highspy
    h = highspy.Highs()
    x = {name: h.addVariable(lower, upper, gain, name=name) for name, (lower, upper, gain) in COLUMNS.items()}
    for i, (name, (lower, upper, entries)) in enumerate(ROWS.items()):
        h.addRow(lower, upper, len(entries), [x[column].index for column in entries], list(entries.values()))
        h.passRowName(i, name)
    h.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for stem in ("highs", "highs-quadratic"):
        for suffix in (".lp", ".mps"):
            h.writeModel(stem + suffix)
        h.passHessian(len(x), 3, highspy.HessianFormat.kTriangular, [0, 2, 3, 3, 3, 3, 3], [0, 1, 1], [-2.0, 1.0, -2.0])
        h.changeObjectiveOffset(2)


def with_ortools() -> None:
    from ortools.linear_solver import pywraplp
    s = pywraplp.Solver.CreateSolver("GLOP")
    x = {name: s.NumVar(lower, upper, name) for name, (lower, upper, _) in COLUMNS.items()}
    for name, (lower, upper, entries) in ROWS.items():
        row = s.Constraint(lower, upper, name)
        for column, entry in entries.items():
            row.SetCoefficient(x[column], entry)
    gain = sum(gain * x[name] for name, (_, _, gain) in COLUMNS.items())
    s.Maximize(gain)
    Path("ortools.lp").write_text(s.ExportModelAsLpFormat(False))
    Path("ortools.mps").write_text(s.ExportModelAsMpsFormat(False, False))
    s.Minimize(-gain - 1e-9 * x["unused"])
    Path("ortools-min.mps").write_text(s.ExportModelAsMpsFormat(False, False))


if __name__ == "__main__":
    {"pulp": with_pulp, "highs": with_highs, "ortools": with_ortools}[sys.argv[1]]()
