"""Constrained convex optimization by the Frank-Wolfe method. Every answer comes with a bound on its distance from the optimum."""
from sklearn.exceptions import ConvergenceWarning

from . import sets
from ._imputer import Imputer
from ._linear import Classifier, Regressor
from ._minimize import minimize
from ._recommender import Recommender

__all__ = ["Classifier", "ConvergenceWarning", "Imputer", "Recommender", "Regressor", "minimize", "sets"]
