"""The rows of bench/run.py for traffic assignment: examples/traffic as a whole command, against the last release and AequilibraE.

Run as a program, it makes one assignment with AequilibraE: roads.py NET TRIPS DISTANCE TOLL GAP
"""
import gzip
import json
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from harness import HERE, Bench, Result, duration, rounds, run_whole
from whole import RELEASE, environment, header, released, row

COLUMNS = ["a_node", "b_node", "capacity", "length", "free", "b", "power", "speed", "toll"]


def generate(net: Path, trips: Path, side: int = 85, zones: int = 800) -> None:
    """A grid of streets with a faster road in every sixth line, and trips between all the zones that fall off with the distance."""
    rng = np.random.default_rng(0)
    place = np.arange(side * side).reshape(side, side) + zones + 1
    homes = rng.choice(side * side, zones, replace=False)
    with net.open("w") as out:
        print(f"<FIRST THRU NODE> {zones + 1}", file=out)
        for zone, home in enumerate(homes, 1):
            print(f"{zone} {home + zones + 1} 1 0 0.5 0 0 0 0 ;\n{home + zones + 1} {zone} 1 0 0.5 0 0 0 0 ;", file=out)
        for lines in (place, place.T):
            for k, line in enumerate(lines):
                for a, b in zip(line, line[1:], strict=False):
                    capacity, minutes = (4000, 0.5) if k % 6 == 0 else (900, 1.0)
                    for tail, head in ((a, b), (b, a)):
                        wider, slower = rng.uniform(0.7, 1.3, 2)
                        print(f"{tail} {head} {capacity * wider:.0f} 1 {minutes * slower:.3f} 0.15 4 0 0 ;", file=out)
    y, x = np.divmod(homes, side)
    size = rng.lognormal(0, 0.5, zones)
    demand = np.outer(size, size) * np.exp(-np.hypot(x - x[:, None], y - y[:, None]) / 15)
    demand *= 900_000 / demand.sum()
    trips.write_text("".join(f"Origin {k}\n" + "".join(f"{j} : {d:.4g}; " for j, d in enumerate(line, 1)) + "\n"
                             for k, line in enumerate(demand, 1)))


def aequilibrae(net: Path, trips: Path, distance: float, toll: float, gap: float) -> Result:
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass
    text = (gzip.decompress(trips.read_bytes()) if trips.suffix == ".gz" else trips.read_bytes()).decode()
    entries = [(int(block.split()[0]), int(to), float(amount)) for block in text.split("Origin")[1:]
               for to, amount in re.findall(r"(\d+)\s*:\s*([^;\s]+)", block)]
    zones = max(max(origin, to) for origin, to, _ in entries)
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=zones, matrix_names=["trips"], memory_only=True)
    matrix.index[:], matrix.matrices[:] = np.arange(1, zones + 1), 0
    for origin, to, amount in entries:
        matrix.matrices[origin - 1, to - 1, 0] = amount
    matrix.computational_view(["trips"])
    lines = net.read_text().splitlines()
    links = pd.DataFrame([[float(v) for v in line.split()[:9]] for line in lines if line.strip()[:1].isdigit()], columns=COLUMNS)
    links = links.astype({"a_node": int, "b_node": int}).assign(link_id=np.arange(1, len(links) + 1), direction=1)
    # It refuses a time of 0 and a power below 1.
    links = links.assign(free=links.free.clip(1e-9), power=links.power.clip(1), fixed=distance * links["length"] + toll * links.toll)
    graph = Graph()
    graph.network = links
    graph.prepare_graph(np.arange(1, zones + 1))
    graph.set_graph("free")
    graph.set_blocked_centroid_flows(not any(re.match(r"<FIRST THRU NODE> 1\b", line) for line in lines))
    cars, job = TrafficClass("cars", graph, matrix), TrafficAssignment()
    cars.set_fixed_cost("fixed")
    job.set_classes([cars])
    job.set_vdf("BPR")
    job.set_vdf_parameters({"alpha": "b", "beta": "power"})
    job.set_capacity_field("capacity")
    job.set_time_field("free")
    job.set_algorithm("bfw")
    job.set_cores(2)
    job.max_iter, job.rgap_target = 2000, gap
    began = time.perf_counter()
    job.execute()
    return {"seconds": time.perf_counter() - began, "gap": float(job.assignment.rgap)}


def roads(b: Bench) -> None:
    traffic, folder, flows = b.work / "traffic", b.data / "roads", b.work / "flows.csv"
    subprocess.run(["go", "build", "-o", traffic, "./examples/traffic"], cwd=HERE.parent, check=True)
    grid = b.work / "grid_net.tntp", b.work / "grid_trips.tntp"
    generate(*grid)
    barcelona = folder / "Barcelona_net.tntp", folder / "Barcelona_trips.tntp"
    chicago = folder / "ChicagoSketch_net.tntp", folder / "ChicagoSketch_trips.tntp.gz"
    header("network", "relative bound", "whole command", "its memory", "peer", "peer's time", "ratio")
    for name, files, prices, tol, peer in (
        ("Barcelona", barcelona, (0, 0), 1e-8, RELEASE), ("Barcelona", barcelona, (0, 0), 1e-5, "AequilibraE"),
        ("Chicago Sketch", chicago, (0.04, 0.02), 1e-4, "AequilibraE"), ("Chicago Sketch", chicago, (0.04, 0.02), 1e-6, "AequilibraE"),
        ("Chicago Sketch", chicago, (0.04, 0.02), 1e-10, ""), ("a grid of 30,160 links and 800 zones", grid, (0, 0), 1e-6, ""),
    ):
        ours, theirs = [], []
        for _ in rounds(b.repeats):
            ours.append(run_whole([traffic, "-tol", tol, "-distance", prices[0], "-toll", prices[1], *files], output=flows))
            if peer == RELEASE:
                theirs.append(run_whole([released(b, "examples/traffic"), *files], output=flows)["wall"])
            elif peer:
                theirs.append(run_whole([environment(b), __file__, *files, *prices, tol])["seconds"])
        one = statistics.median(r["wall"] for r in ours)
        against = [peer, duration(other := statistics.median(theirs)), f"**{other / one:.3g}×**"] if peer else [""] * 3
        row(name, f"{tol:.0e}", duration(one), f"{ours[0]['megabytes']:.0f} MB", *against)


if __name__ == "__main__":
    print(json.dumps(aequilibrae(Path(sys.argv[1]), Path(sys.argv[2]), *map(float, sys.argv[3:]))))
