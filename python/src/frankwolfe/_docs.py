"""The parts that several docstrings share, in NumPy's style."""
import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

Documented = TypeVar("Documented", bound=Callable[..., Any])

_PARTS = {
    "solver": """
        method : str, default="auto"
            "auto" chooses its own steps. "vanilla" is the plain Frank-Wolfe method; the manual's toolbox has the others.
        step : {"log", "line-search", "adaptive", "short"} or float, optional
            The step rule. A number ℓ means ℓ/(t+ℓ). A step with no `method` implies "vanilla".
        tol : float, optional
            Stop when the objective is proven to be within this of the optimum. 0 runs all the `iterations`.
        rtol : float, optional
            The same, as a share of the objective. With neither, it is 1e-6 for a linear model and 1e-3 for a low-rank one.
        iterations : int, optional
            The most steps to take: by default 100,000 for a linear model and 10,000 for a low-rank one.
        time_limit : float, optional
            Seconds, for validation and the final fit together. If they run out, you get the best model so far, and a warning.
        threads : int, optional
            The most threads to use, by default one for each CPU. It never changes the result.
        seed : int, default=0
            Fixes the folds and any random start.
        verbose : bool, default=False
            Print progress to standard error: each radius that validation tries, then a line a second.
    """,
    "certificate": """
        status_ : {"converged", "iteration_limit", "time_limit", "stalled"}
            Why the fit ended.
        objective_ : float
            The loss that was reached, on the scale of the fit.
        lower_bound_ : float
            No point of the set has a lower loss than this.
        primaldual_ : float
            `objective_ - lower_bound_`: the proven bound on the distance from the optimum.
        gap_ : float
            The Frank-Wolfe duality gap at the answer, which is at least `primaldual_`.
        radius_ : float
            The size of the set, given or chosen.
        n_iter_ : int
            The steps of the final fit.
        seconds_ : float
            The time of the solve, with validation.
    """,
    "linear": """
        set : str, default="l1"
            The constraint on the coefficients: the ball "l1" (lasso), "l2" (ridge), "linf", any "lP" such as "l1.5",
            or "group-l1" (group lasso); "simplex", "unit-simplex", "capped-simplex" or "box".
        radius : float, optional
            The size of the set, on the scale of the fit. By default cross-validation chooses a ball's, and a simplex sums to 1.
        radius_factor : float, optional
            The radius as a multiple of the norm of the least-squares solution.
        alpha : float, optional
            Fit at this penalty in place of a radius. It is that of scikit-learn's `ElasticNet` on z-scored columns.
        l1_ratio : float, optional
            The lasso's share of the elastic net. The default is 1, or 0 on "l2". With `alpha` it is scikit-learn's.
            Alone it is glmnet's `alpha`, which the units of y do not change, and cross-validation chooses the penalty.
        ridge : float, default=0
            Adds this times half the squared coefficients to the loss. On "l1", that is the elastic net.
        nonnegative : bool, default=False
            On a ball, allow no negative coefficient.
        free : list of str or int, optional
            Columns, by name or number, that the set and the ridge leave alone.
        penalty_factor : array-like, mapping or Series, optional
            How much each column counts in the ball and the ridge, as in glmnet. 0 makes it free, and the default is 1.
        groups : array-like, mapping or Series, optional
            On "group-l1", the label of each column's group. By default each column is one, with all its indicators.
        weigh_groups : bool, default=False
            Weigh each group by the root of its number of columns.
        lower, upper : float, array-like, mapping or Series, optional
            The bounds of "box"; `upper` also has the caps of "capped-simplex". Give one for all the columns, one for each,
            or some by name, with the key `...` for the rest: ``lower={"dose": 0, ...: -1}``. A Series goes by its index.
            A bound that is not given is none. But with neither, the box is from 0 to 1, and ``upper=np.inf`` alone is from 0.
        standardize : bool, optional
            Z-score the columns, and a target of numbers. The default is True on a ball, and else False.
        intercept : bool, optional
            Fit a free constant. The default is True on a ball, and else False. False fits through the origin: the
            columns are then scaled and not centred, unless ``standardize=True`` asks for z-scores.
        rho : float, optional
            Where the Huber loss turns linear, on the scale of the fit. The default is 1.
        folds : int, optional
            The number of folds of cross-validation, by default 5.
        cv : cross-validation splitter or iterable, optional
            A splitter of scikit-learn, or a list of (train, test) rows, in place of `folds`.
        ordered_folds : bool, optional
            For time series: score each fold by a fit to earlier rows, in the order of X or of `fold_by`. The default
            is to do so if a frame's rows are in the order of a column of dates, or of dates in its index.
        one_se : bool, default=False
            Choose the least radius whose error is within one standard error of the best.
        missing : {"error", "mean", "drop"}, optional
            What to do with a blank among numbers: refuse it, which is the default; put in its column's mean; or leave
            its row out of the fit. A blank among text is a category of its own.
        keep_sentinels : bool, default=False
            Take a number such as -9999 in a frame as a value, although it is far from the rest of its column.
        features : list of str or int, optional
            The columns to use. The default is all, but for the ids, dates and row numbers of a frame that has text.
        categorical : list of str or int, optional
            Columns whose numbers are categories. Text, and a frame's own categories, are one-hot encoded in any case.
    """,
    "linear_attributes": """
        coef_names_ : list of str
            The name of each coefficient. That of a category is "column=value".
        penalty_ : dict or None
            The penalty that gives the same fit, as arguments for "glmnet" and for "sklearn".
        path_ : dict or None
            For each "radius" that cross-validation tried, its "error" and "standard_error"; the "coef" and "intercept" of the
            fit to all the rows; and glmnet's "lambda" for that, on a set that has one. Those are solved when `path_` is
            first used or pickled. Until then the model holds a copy of X.
        by_time_ : bool
            Whether the folds went by the order of a frame's dates.
        region_ : list or None
            None, unless no bound is proven under infinite bounds: then the ends of the box within which the gap holds.
    """,
    "X": """
        X : array, sparse matrix or frame of shape (n_samples, n_features)
            A frame of pandas or polars may have text, categories and blanks.
    """,
    "rows": """
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row counts.
        fold_by : array-like of shape (n_samples,), optional
            Rows with the same label stay in one fold; `cv` gets them as its groups. Under `ordered_folds` they are times:
            numbers, dates, an ordered Categorical, or text that is already in order.
    """,
    "scored": """
        y : array-like of shape (n_samples,)
            The true values.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row counts.
    """,
    "offset": """
        offset : array-like of shape (n_samples,), optional
            Is added to each row's score, with no coefficient.
    """,
    "exposure": """
        exposure : array-like of shape (n_samples,), optional
            Under a logarithmic link, what the expected value is proportional to, such as years insured.
    """,
    "low_rank": """
        loss : {"squared", "huber"}, default="squared"
            "huber" is for values with outliers.
        rho : float, optional
            Where the Huber loss turns linear. The default is 1.
        radius : float, optional
            The bound on the nuclear norm: a larger one allows a higher rank. By default validation chooses it.
        weighting : float, optional
            From 0 to 1: how much more the rows and columns with many values pay in that norm. By default validation chooses it.
        refit : {"auto", "off"} or float, optional
            The ridge penalty with which each row is fitted again, to undo the shrinking. With a `radius` the default is "off".
        scale : {"auto", "columns", "none"}, optional
            Whether each column is z-scored, as measurements in different units need. With a `radius` the default is "none".
        center : {"biases", "mean", "none"}, optional
            What is taken off first: the mean with a bias for each row and column, the mean alone, or nothing.
        max_rank : int, optional
            A cap on the rank. One that binds keeps the fit from converging.
    """,
    "low_rank_attributes": """
        rank_ : int
            The number of factors.
        weighting_, refit_, scale_, center_ : float or str
            Those settings, given or chosen. The certificate below is of the low-rank fit before its refit.
    """,
    "history": """
        history : mapping, frame or sparse matrix, optional
            What new users have rated, or what known ones have by now. A mapping from items to ratings serves one user.
            A sparse matrix has a row for each of the users, in their order; or it is the whole matrix, as given to `fit`.
    """,
    "list": """
        n : int, default=10
            The length of a list.
        items : list, optional
            Rank only these.
        include_seen : bool, default=False
            Also rank what the user has rated.
        exclude : list, optional
            Items to leave out.
        repeats : bool, default=False
            Rank what the user will pick next, seen or not, by how often and how lately they have too.
    """,
}


def documented(thing: Documented) -> Documented:
    """Puts the shared parts into a docstring, each in place of a line such as `{solver}`."""
    if thing.__doc__:
        thing.__doc__ = re.sub(r"(?m)^\{(\w+)\}$", lambda found: inspect.cleandoc(_PARTS[found[1]]), inspect.cleandoc(thing.__doc__))
    return thing
