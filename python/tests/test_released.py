"""Builds the package of each commit of .ci/releases that has one, and holds today's to it, but for what the changelog names."""
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
import released
from conftest import ROOT
from sklearn.base import clone

WITHOUT_PYTHON = {"2f436e4"}


@pytest.fixture(scope="module", params=[c for c in (ROOT / ".ci/releases").read_text().split() if c not in WITHOUT_PYTHON])
def release(request, tmp_path_factory):
    work = tmp_path_factory.mktemp(request.param)
    subprocess.run(["git", "archive", "-o", work / "source.tar", request.param], cwd=ROOT, check=True)
    subprocess.run(["tar", "-xf", "source.tar"], cwd=work, check=True)
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", work / "site", work / "python"], check=True)
    subprocess.run([sys.executable, released.__file__, work / "out"], env=os.environ | {"PYTHONPATH": str(work / "site")}, check=True)
    described = pickle.loads((work / "out").read_bytes())
    assert described["from"].startswith(str(work))
    breaks = subprocess.run(["sh", ROOT / ".ci/breaks", request.param], check=True, capture_output=True, text=True)
    return described | {"breaks": set(breaks.stdout.split())}


def test_names_and_parameters_stay(release):
    now = released.interface()
    assert set(release["interface"]) - release["breaks"] <= set(now)
    for name, old in release["interface"].items():
        if old is None or name in release["breaks"]:
            continue
        by_place = [p[0] for p in old if p[1] != "KEYWORD_ONLY"]
        assert [p[0] for p in now[name] if p[1] != "KEYWORD_ONLY"][:len(by_place)] == by_place, name
        defaults, before = ({p[0]: p[2] for p in listed if not p[1].startswith("VAR")} for listed in (now[name], old))
        for parameter, default in before.items():
            kept = parameter in defaults and default in (None, defaults[parameter])
            assert kept or parameter in release["breaks"], f"{name}: {parameter}"
        assert all(default is not None for parameter, default in defaults.items() if parameter not in before), name


def holds(old, now, path, breaks):
    if isinstance(old, dict):
        for name, part in old.items():
            if name not in breaks:
                assert name in now, f"{path} has lost {name}"
                holds(part, now[name], f"{path}.{name}", breaks)
    else:
        assert old in (now, "NoneType"), path


def test_fitted_attributes_and_fields_stay(release):
    holds(release["outlines"], released.outlines(released.fitted()), "", release["breaks"])


def test_pickles_load_and_predict_the_same(release):
    for name, (content, answers) in release["pickles"].items():
        model = pickle.loads(content)
        for got, want in zip(released.answers(model), answers, strict=True):
            np.testing.assert_allclose(got, want, rtol=1e-12, atol=1e-12, err_msg=name)
        if hasattr(model, "get_params"):
            assert repr(clone(model)) == repr(model)
