"""Answers one JSON request from standard input with Spark MLlib's own results."""
import json
import sys

from pyspark import SparkConf, SparkContext
from pyspark.mllib.classification import LogisticRegressionWithSGD, SVMWithSGD
from pyspark.mllib.evaluation import BinaryClassificationMetrics
from pyspark.mllib.util import MLUtils

request = json.load(sys.stdin)
conf = SparkConf().setMaster("local[2]").setAppName("peer").set("spark.ui.enabled", "false").set("spark.driver.host", "127.0.0.1")
sc = SparkContext(conf=conf)
rows = MLUtils.loadLibSVMFile(sc, request["data"]).cache()


def fit(loss, penalty, intercept):
    trainer = SVMWithSGD if loss == "hinge" else LogisticRegressionWithSGD
    model = trainer.train(rows, iterations=request["iterations"], regType=None if penalty == "none" else penalty, intercept=intercept)
    return [model.intercept, *model.weights.toArray()]


def random_split():
    """Through the JVM, since PySpark's own randomSplit uses Python's generator."""
    weights = sc._gateway.new_array(sc._jvm.double, 2)
    weights[0], weights[1] = 0.6, 0.4
    return [list(part.collect()) for part in sc._jsc.textFile(request["data"], 3).randomSplit(weights, 11)]


metrics = BinaryClassificationMetrics(sc.parallelize([(float(score), float(label)) for label, score in request["pairs"]], 2))
weights = [fit(**case) for case in request["cases"]]
print(json.dumps({"weights": weights, "areas": [metrics.areaUnderROC, metrics.areaUnderPR], "parts": random_split()}))
