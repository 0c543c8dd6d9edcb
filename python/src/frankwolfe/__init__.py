"""Constrained convex optimization by the Frank-Wolfe method. Every answer comes with a bound on its distance from the optimum."""
from sklearn.exceptions import ConvergenceWarning

from . import sets
from ._imputer import Imputer
from ._linear import Classifier, Regressor
from ._minimize import minimize
from ._native import InfeasibleError, UnboundedError
from ._program import Program
from ._recommender import Recommender
from ._terms import Abs, Hinge

__all__ = [
    "Abs", "Classifier", "ConvergenceWarning", "Hinge", "Imputer", "InfeasibleError", "Program", "Recommender", "Regressor",
    "UnboundedError", "minimize", "sets",
]
