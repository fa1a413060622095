"""Answers a JSON list of requests with objectives, computed here in NumPy, of models from halfspace and from its peers."""
import json
import sys

import numpy as np
from liblinear import liblinearutil
from scipy.special import logsumexp
from sklearn.datasets import load_svmlight_file
from sklearn.linear_model import LogisticRegression

LOSSES = {
    "LR": lambda margins: np.logaddexp(0, -margins),
    "L2LOSS": lambda margins: np.maximum(0, 1 - margins) ** 2,
    "L1LOSS": lambda margins: np.maximum(0, 1 - margins),
}
loaded = {}


def load(path):
    if path not in loaded:
        loaded[path] = load_svmlight_file(path)
    return loaded[path]


def judge(data, model, c, weights, free_bias=False):
    """The summed objective of a model file, in which a class's weight counts only in its own column or against one other class."""
    x, y = load(data)
    header, body = open(model).read().split("\nw\n")
    fields = dict(line.split(" ", 1) for line in header.split("\n"))
    labels, bias = [int(label) for label in fields["label"].split()], float(fields["bias"])
    penalty, loss = fields["solver_type"].split("_")[:2]
    w = np.loadtxt(body.splitlines(), ndmin=2)
    scores = x @ w[: x.shape[1]] + (bias * w[-1] if bias >= 0 else 0)
    penalised = w[:-1] if free_bias else w
    total = np.abs(penalised).sum() if penalty == "L1R" else (penalised**2).sum() / 2
    for column in range(w.shape[1]):
        own = y == labels[column]
        rest = weights.get(str(labels[1]), 1) if len(labels) == 2 else 1
        costs = c * np.where(own, weights.get(str(labels[column]), 1), rest)
        total += costs @ LOSSES[loss](np.where(own, 1, -1) * scores[:, column])
    return total


def train_liblinear(data, model, flags):
    x, y = load(data)
    liblinearutil.save_model(model, liblinearutil.train(y, x, flags))


def sklearn_objective(data, c, row_weights):
    x, y = load(data)
    fit = LogisticRegression(C=c, fit_intercept=False, solver="newton-cg", tol=1e-9).fit(x, y, sample_weight=row_weights)
    scores = x @ fit.coef_.T
    if scores.shape[1] == 1:
        scores = np.hstack([0 * scores, scores])
    losses = logsumexp(scores, axis=1) - scores[np.arange(len(y)), np.searchsorted(fit.classes_, y)]
    return (fit.coef_**2).sum() / 2 + c * np.dot(row_weights, losses)


actions = {"judge": judge, "trainLiblinear": train_liblinear, "sklearn": sklearn_objective}
print(json.dumps([actions[name](*arguments) for name, *arguments in json.load(sys.stdin)]))
