import io
import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def fw(tmp_path_factory):
    """Runs the command, and returns its JSON or its CSV."""
    program = tmp_path_factory.mktemp("fw") / "fw"
    subprocess.run(["go", "build", "-o", program, "./cmd/fw"], cwd=ROOT, check=True)

    def run(*args):
        out = subprocess.check_output([program, *map(str, args), "-q"], text=True)
        return json.loads(out) if "--json" in args else pd.read_csv(io.StringIO(out), skip_blank_lines=False)
    return run


@pytest.fixture
def table():
    g = np.random.default_rng(1)
    X = pd.DataFrame(g.normal(size=(200, 6)) * [1, 10, 1, 0.1, 1, 3], columns=list("abcdef"))
    return X, 2 * X.a - X.b / 10 + X.c / 2 + g.normal(size=200) / 2


@pytest.fixture(scope="session")
def ratings():
    g = np.random.default_rng(2)
    left, right = g.normal(size=(150, 2)), g.normal(size=(60, 2))
    user, item = np.nonzero(g.random((150, 60)) < 0.35)
    stars = np.clip(np.rint(3 + 0.8 * np.sum(left[user] * right[item], axis=1) + 0.3 * g.normal(size=len(user))), 1, 5)
    return pd.DataFrame({"user": [f"u{u}" for u in user], "item": item + 100, "rating": stars})
