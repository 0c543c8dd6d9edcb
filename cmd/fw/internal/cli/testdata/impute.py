"""impute.py NAME GAPPY.csv TRUTH.csv: blanks a fifth of a table's numbers, and prints IterativeImputer's error on one-hot columns.

NAME is one of scikit-learn's tables, a CSV file, or the numbers of levels of generated columns of text, as in 4+60.
TRUTH.csv has the columns' deviations in its first row, in which the error is measured.
"""
import sys

import numpy as np
from sklearn import datasets
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer

name, gappy_path, truth_path = sys.argv[1:]
rng, codes = np.random.default_rng(1), []
if name.endswith(".csv"):
    truth = np.loadtxt(name, delimiter=",", skiprows=1)
elif name[0].isdigit():
    truth = rng.normal(size=(900, 2)) @ rng.normal(size=(2, 5)) + 0.5 * rng.normal(size=(900, 5))
    for levels in map(int, name.split("+")):
        codes.append(rng.integers(levels, size=900))
        truth += (1.5 * rng.normal(size=(levels, 5)) * (rng.random(5) < 0.6))[codes[-1]]
else:
    truth = getattr(datasets, "load_" + name)().data
blank = rng.random(truth.shape) < 0.2
gappy = np.where(blank, np.nan, truth)
cells = np.column_stack([gappy.astype(str), *(np.char.add("k", c.astype(str)) for c in codes)])
np.savetxt(gappy_path, cells, "%s", ",", header=",".join(f"v{j}" for j in range(cells.shape[1])), comments="")
np.savetxt(truth_path, np.r_[[truth.std(0)], truth], delimiter=",")
filled = IterativeImputer().fit_transform(np.hstack([gappy, *(np.eye(c.max() + 1)[c] for c in codes)]))
miss = (filled[:, :truth.shape[1]] - truth) / truth.std(0)
print(np.sqrt(np.mean(miss[blank] ** 2)), end="")
