#!/usr/bin/python3
"""Seeded inputs for benchmarks. Needs python3-numpy.

  make_data.py table   ROWS COLS OUT.csv [--labels]   correlated columns, sparse truth, target `y` last
  make_data.py ratings USERS ITEMS COUNT OUT.csv      skewed activity, rank 10 plus noise, 1 to 5 stars
  make_data.py tastes  USERS ITEMS COUNT OUT.csv      the same with biases and 60 fading factors, like real ratings
  make_data.py sparse  ROWS COLS PER_ROW OUT.libsvm   labels from a sparse truth, PER_ROW entries a row
  make_data.py split   RATINGS.csv DIR                train.csv, test.csv (every fifth line), residual.csv
"""
import sys

import numpy as np

rng = np.random.default_rng(1)


def draw_table(rows: int, cols: int, labels: bool, more: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The table, and more rows from the same truth."""
    g = np.random.default_rng(1)

    def columns(n: int) -> np.ndarray:
        a = g.normal(size=(n, cols))
        for j in range(1, cols):
            a[:, j] = 0.6 * a[:, j - 1] + 0.8 * a[:, j]
        return a

    def with_target(a: np.ndarray) -> np.ndarray:
        y = a @ truth + noise * g.normal(size=len(a))
        return np.column_stack([a, y > 0 if labels else y])
    first, truth = columns(rows), np.zeros(cols)
    support = g.choice(cols, min(50, max(1, cols // 4)), replace=False)
    truth[support] = g.normal(size=len(support))
    noise = 0.5 * (first @ truth).std()
    return with_target(first), with_target(columns(more))


def table(rows: int, cols: int, path: str, labels: bool) -> None:
    header = ",".join([f"x{j}" for j in range(cols)] + ["y"])
    np.savetxt(path, draw_table(rows, cols, labels)[0], fmt="%.6g", delimiter=",", header=header, comments="")


def ratings(users: int, items: int, count: int, path: str) -> None:
    """About COUNT ratings: cells drawn twice are kept once."""
    def skewed(n: int) -> np.ndarray:
        weight = rng.lognormal(sigma=1.1, size=n)
        return rng.choice(n, count, p=weight / weight.sum())
    cells = rng.permutation(np.unique(skewed(users) * items + skewed(items)))
    left, right = rng.normal(size=(users, 10)), rng.normal(size=(items, 10))
    with open(path, "w") as out:
        for chunk in np.array_split(cells, len(cells) // 1_000_000 + 1):
            u, i = np.divmod(chunk, items)
            score = 3.5 + 0.25 * np.einsum("ij,ij->i", left[u], right[i]) + 0.6 * rng.normal(size=len(u))
            stars = np.clip(np.rint(score), 1, 5).astype(int)
            out.writelines(f"{a},{b},{c}\n" for a, b, c in zip((u + 1).tolist(), (i + 1).tolist(), stars.tolist()))


def tastes(users: int, items: int, count: int, path: str, seed: int = 5) -> None:
    """About COUNT ratings, less the cells drawn twice. Factor k has a size in proportion to k^-0.7."""
    g = np.random.default_rng(seed)

    def skewed(n: int, sigma: float) -> np.ndarray:
        weight = g.lognormal(sigma=sigma, size=n)
        return g.choice(n, count, p=weight / weight.sum())
    cells = g.permutation(np.unique(skewed(users, 1.1) * items + skewed(items, 1.7)))
    size = np.arange(1.0, 61) ** -0.7
    size *= 0.55 / np.linalg.norm(size)
    left, right = (g.normal(size=(users, 60)) * size).astype("f4"), g.normal(size=(items, 60)).astype("f4")
    user_bias, item_bias = 0.4 * g.normal(size=users), 0.45 * g.normal(size=items)
    with open(path, "w") as out:
        for chunk in np.array_split(cells, len(cells) // 500_000 + 1):
            u, i = np.divmod(chunk, items)
            score = 3.5 + user_bias[u] + item_bias[i] + np.einsum("ij,ij->i", left[u], right[i])
            stars = np.clip(np.rint(score + 0.7 * g.normal(size=len(u))), 1, 5).astype(int)
            out.writelines(f"{a},{b},{c}\n" for a, b, c in zip((u + 1).tolist(), (i + 1).tolist(), stars.tolist()))


def sparse(rows: int, cols: int, per_row: int, path: str) -> None:
    truth = rng.normal(size=cols) * (rng.random(cols) < 0.05)
    with open(path, "w") as out:
        for _ in range(rows):
            index, value = np.sort(rng.choice(cols, per_row, replace=False)), rng.normal(size=per_row)
            label = 1 if 2 * value @ truth[index] + rng.logistic() > 0 else -1
            out.write(f"{label} " + " ".join(f"{j + 1}:{v:.5g}" for j, v in zip(index.tolist(), value.tolist())) + "\n")


def split(path: str, folder: str) -> None:
    """residual.csv is train.csv less the mean and damped user and item biases."""
    data = np.loadtxt(path, delimiter=",", usecols=(0, 1, 2))
    held = np.arange(len(data)) % 5 == 4
    train = data[~held]
    u, i, r = train[:, 0].astype(int), train[:, 1].astype(int), train[:, 2] - train[:, 2].mean()
    user_bias = np.zeros(u.max() + 1)
    for _ in range(30):
        item_bias = np.bincount(i, r - user_bias[u]) / (np.bincount(i) + 5)
        user_bias = np.bincount(u, r - item_bias[i]) / (np.bincount(u) + 5)
    residual = np.c_[u, i, r - user_bias[u] - item_bias[i]]
    for name, rows in (("train", train), ("test", data[held]), ("residual", residual)):
        np.savetxt(f"{folder}/{name}.csv", rows, fmt=["%d", "%d", "%.12g"], delimiter=",")


if __name__ == "__main__":
    args = sys.argv[1:]
    if args[:1] == ["table"] and len(args) >= 4:
        table(int(args[1]), int(args[2]), args[3], "--labels" in args)
    elif args[:1] == ["ratings"] and len(args) == 5:
        ratings(int(args[1]), int(args[2]), int(args[3]), args[4])
    elif args[:1] == ["tastes"] and len(args) == 5:
        tastes(int(args[1]), int(args[2]), int(args[3]), args[4])
    elif args[:1] == ["sparse"] and len(args) == 5:
        sparse(int(args[1]), int(args[2]), int(args[3]), args[4])
    elif args[:1] == ["split"] and len(args) == 3:
        split(args[1], args[2])
    else:
        sys.exit(__doc__)
