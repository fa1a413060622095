"""Trains Vowpal Wabbit's FTRL on a LibSVM file of 0/1 labels, and prints its probabilities for another."""
import json
import sys

from vowpalwabbit import Workspace

request = json.load(sys.stdin)
vw = Workspace(
    "--quiet --ftrl --ftrl_alpha 0.1 --ftrl_beta 1 --l1 1 --l2 1 --loss_function logistic --link logistic --noconstant -b 10"
)


def rows(path):
    with open(path) as lines:
        return [line.strip().split(" ", 1) for line in lines]


for label, features in rows(request["train"]):
    vw.learn(f"{2 * int(label) - 1} | {features}")
print(json.dumps([vw.predict(f"| {features}") for _, features in rows(request["test"])]))
