"""Loads an MLlib SVM in PySpark, and prints its scores for a LibSVM file. The request is JSON on standard input."""
import json
import sys

from pyspark import SparkConf, SparkContext
from pyspark.mllib.classification import SVMModel
from pyspark.mllib.util import MLUtils

request = json.load(sys.stdin)
conf = SparkConf().setMaster("local[1]").setAppName("peer").set("spark.ui.enabled", "false").set("spark.driver.host", "127.0.0.1")
sc = SparkContext(conf=conf)
model = SVMModel.load(sc, request["model"])
model.clearThreshold()
rows = MLUtils.loadLibSVMFile(sc, request["data"], numFeatures=len(model.weights)).collect()
print(json.dumps([float(model.predict(row.features)) for row in rows]))
