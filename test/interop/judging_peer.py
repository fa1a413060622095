"""scikit-learn's metrics of given predictions, and its forward cross-validation. Reads a list of requests as JSON."""
import json
import sys

import numpy as np
from sklearn import metrics as m
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.linear_model import Ridge
from sklearn.model_selection import TimeSeriesSplit


def class_metrics(truth, chances, weights):
    w = {"sample_weight": weights}
    predicted = chances.argmax(axis=1)
    two = chances.shape[1] == 2
    ranked = (truth, chances[:, 1]) if two else (np.eye(chances.shape[1])[truth], chances)
    mean = {"average": "binary" if two else "macro", "zero_division": np.nan, **w}
    return {
        "accuracy": m.accuracy_score(truth, predicted, **w),
        "balancedAccuracy": m.balanced_accuracy_score(truth, predicted, **w),
        "auc": m.roc_auc_score(*ranked, **w),
        "averagePrecision": m.average_precision_score(*ranked, **w),
        "precision": m.precision_score(truth, predicted, **mean),
        "recall": m.recall_score(truth, predicted, **mean),
        "f1": m.f1_score(truth, predicted, **mean),
        "logLoss": m.log_loss(truth, chances, **w),
    }


def classes(truth, chances, weights):
    truth = np.array(truth)
    constant = DummyClassifier(strategy="prior").fit(truth[:, None], truth, weights).predict_proba(truth[:, None])
    return [class_metrics(truth, np.array(own), weights) for own in (chances, constant)]


def target_metrics(truth, predicted, for_mae, weights):
    w = {"sample_weight": weights}
    return {
        "mse": m.mean_squared_error(truth, predicted, **w),
        "rmse": m.root_mean_squared_error(truth, predicted, **w),
        "mae": m.mean_absolute_error(truth, for_mae, **w),
        "r2": m.r2_score(truth, predicted, **w),
    }


def targets(truth, predicted, weights):
    x = np.zeros((len(truth), 1))
    constants = [DummyRegressor(strategy=kind).fit(x, truth, weights).predict(x) for kind in ("mean", "median")]
    return [target_metrics(truth, predicted, predicted, weights), target_metrics(truth, *constants, weights)]


def forward(x, y, folds):
    """The mean squared error of ridge regression at C = 1."""
    x, y = np.array(x), np.array(y)
    errors = [y[late] - Ridge(alpha=0.5).fit(x[early], y[early]).predict(x[late]) for early, late in TimeSeriesSplit(folds).split(x)]
    return np.mean(np.concatenate(errors) ** 2)


JOBS = {"classes": classes, "targets": targets, "forward": forward}
print(json.dumps([JOBS[name](*args) for name, *args in json.load(sys.stdin)]).replace("NaN", "null"))
