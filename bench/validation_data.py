"""The problems on which bench/validation.py times cross-validation. Each has rows to fit, and new rows to score."""
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
from sklearn.datasets import dump_svmlight_file, load_digits, load_svmlight_file

from make_data import draw_table

TEST_ROWS = 10_000


@dataclass
class Problem:
    """The last test_rows are new. A frame, if there is one, is the table whose one-hot columns x has."""

    x: Any
    y: np.ndarray
    test_rows: int
    loss: str
    kind: str = "lasso"  # or "net", or "grouped"
    frame: pd.DataFrame | None = None

    def write(self, stem: Path) -> Path:
        """Writes the rows to fit, for fw."""
        x, y = self.x[:-self.test_rows], self.y[:-self.test_rows]
        if self.frame is not None:
            self.frame.assign(y=self.y)[:len(y)].to_csv(stem.with_suffix(".csv"), index=False)
            return stem.with_suffix(".csv")
        if scipy.sparse.issparse(x):
            dump_svmlight_file(x, y, str(stem.with_suffix(".svm")), zero_based=False)
            return stem.with_suffix(".svm")
        np.save(stem.with_suffix(".npy"), np.column_stack([x, y]))
        return stem.with_suffix(".npy")


def table(rows: int, cols: int, labels: bool) -> Problem:
    both = np.vstack(draw_table(rows, cols, labels, TEST_ROWS))
    return Problem(both[:, :-1], both[:, -1], TEST_ROWS, "logistic" if labels else "squared")


def shuffled(x: Any, y: np.ndarray, loss: str, kind: str = "lasso") -> Problem:
    order = np.random.default_rng(1).permutation(len(y))
    return Problem(x[order], y[order].astype(float), len(y) // 5, loss, kind)


def pcmac(data: Path, loss: str, kind: str = "lasso") -> Problem:
    """Under the Poisson loss, the target is the count of the word that most texts have."""
    x, y = load_svmlight_file(str(data / "pcmac.svm.gz"))
    if loss != "poisson":
        return shuffled(x, y == y.max(), loss, kind)
    word = np.argmax(x.getnnz(axis=0))
    return shuffled(x[:, np.arange(x.shape[1]) != word], x[:, word].toarray().ravel(), loss)


def genes() -> Problem:
    """Four classes, which 80 of 5,748 columns tell apart. Twenty hidden factors make all the columns correlate."""
    g, rows, cols = np.random.default_rng(1), 171 + 2000, 5748
    y = g.integers(4, size=rows)
    x = g.normal(size=(rows, 20)) @ g.normal(size=(20, cols)) * 0.2 + g.normal(size=(rows, cols))
    x[:, g.choice(cols, 80, replace=False)] += 0.45 * g.normal(size=(4, 80))[y]
    return Problem(x, y.astype(float), 2000, "multinomial", "grouped")


def skewed(g: np.random.Generator, n: int, size: int, power: float) -> np.ndarray:
    weights = np.arange(1, n + 1) ** -power
    return np.asarray(g.choice(n, size, p=weights / weights.sum()))


def words() -> Problem:
    """Texts of 60 words, by Zipf's law. One word in twenty bears on the label."""
    g, rows, cols = np.random.default_rng(1), 100_000 + TEST_ROWS, 50_000
    x = scipy.sparse.csr_matrix((np.ones(60 * rows), (np.repeat(np.arange(rows), 60), skewed(g, cols, 60 * rows, 0.9))), (rows, cols))
    z = x @ (g.normal(size=cols) * (g.random(cols) < 0.05))
    return Problem(x, (2 * (z - z.mean()) / z.std() + g.logistic(size=rows) > 0).astype(float), TEST_ROWS, "logistic")


def levels() -> Problem:
    """Five columns of numbers, and three of text. A fifth of the levels have an effect."""
    g, rows = np.random.default_rng(1), 200_000 + TEST_ROWS
    numbers = g.normal(size=(rows, 5)).round(4)
    frame, y, parts = pd.DataFrame(numbers, columns=list("abcde")), numbers @ g.normal(size=5) + g.normal(size=rows), [numbers]
    for name, n in (("shop", 20), ("postcode", 2000), ("product", 20_000)):
        codes = g.permutation(np.r_[:n, skewed(g, n, rows - TEST_ROWS - n, 0.5)])
        codes = np.r_[codes, skewed(g, n, TEST_ROWS, 0.5)]
        frame[name], y = [f"k{code:05}" for code in codes], y + (g.normal(size=n) * (g.random(n) < 0.2))[codes]
        parts.append(scipy.sparse.csr_matrix((np.ones(rows), (np.arange(rows), codes)), (rows, n)))
    return Problem(scipy.sparse.hstack(parts).tocsr(), y.round(4), TEST_ROWS, "squared", frame=frame)


def claims(loss: str) -> Problem:
    """The amounts claimed on policies with 60 correlated traits. Under the Tweedie loss most have no claim."""
    g, rows = np.random.default_rng(1), 50_000 + TEST_ROWS
    x = g.normal(size=(rows, 60)) + 0.5 * g.normal(size=(rows, 1))
    mean = np.exp(x[:, :12] @ g.normal(0, 0.15, 12))
    events = np.ones(rows) if loss == "gamma" else g.poisson(0.2 * np.sqrt(mean))
    return Problem(x, g.gamma(2 * events, 500 * (mean if loss == "gamma" else np.sqrt(mean))), TEST_ROWS, loss)


def problems(data: Path) -> dict[str, Callable[[], Problem]]:
    return {
        "1,000 × 10,000, squared": lambda: table(1000, 10_000, False),
        "200,000 × 100, squared": lambda: table(200_000, 100, False),
        "20,000 × 500, logistic": lambda: table(20_000, 500, True),
        "500 × 5,000, logistic": lambda: table(500, 5000, True),
        "pcmac, logistic": lambda: pcmac(data, "logistic"),
        "pcmac, Poisson": lambda: pcmac(data, "poisson"),
        "pcmac, logistic elastic net": lambda: pcmac(data, "logistic", "net"),
        "1,000 × 10,000, elastic net": lambda: replace(table(1000, 10_000, False), kind="net"),
        "50,000 × 60 claims, Gamma": lambda: claims("gamma"),
        "50,000 × 60 claims, Tweedie": lambda: claims("tweedie"),
        "digits, multinomial": lambda: shuffled(load_digits().data, load_digits().target, "multinomial"),
        "171 × 5,748 genes, grouped multinomial": genes,
        "100,000 × 50,000 words, logistic": words,
        "200,000 rows with 22,020 levels, squared": levels,
    }
