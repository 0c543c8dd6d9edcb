"""impute.py NAME GAPPY.csv TRUTH.csv: blanks a fifth of one of scikit-learn's tables, and prints IterativeImputer's error.

TRUTH.csv has the columns' deviations in its first row, in which the error is measured.
"""
import sys

import numpy as np
from sklearn import datasets
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer

name, gappy_path, truth_path = sys.argv[1:]
truth = getattr(datasets, "load_" + name)().data
blank = np.random.default_rng(1).random(truth.shape) < 0.2
gappy = np.where(blank, np.nan, truth)
np.savetxt(gappy_path, gappy, delimiter=",")
np.savetxt(truth_path, np.r_[[truth.std(0)], truth], delimiter=",")
miss = (IterativeImputer().fit_transform(gappy) - truth) / truth.std(0)
print(np.sqrt(np.mean(miss[blank] ** 2)), end="")
