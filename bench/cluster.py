"""Trains Spark's LinearSVC on the objective that halfspace minimises, for bench/cluster.js.

    cluster.py DATA ROWS FEATURES C ITERATIONS MODEL

Saves the model, and prints the objective after each iteration as JSON.
"""
import json
import sys

from pyspark.ml.classification import LinearSVC
from pyspark.sql import SparkSession

data, rows, features, cost, iterations, path = sys.argv[1:]
scale = float(cost) * int(rows)
spark = SparkSession.builder.appName("LinearSVC").getOrCreate()
frame = spark.read.format("libsvm").option("numFeatures", features).load(data)
frame = frame.withColumn("label", (frame.label > 0).cast("double"))
svc = LinearSVC(regParam=1 / scale, maxIter=int(iterations), tol=0.0, fitIntercept=False, standardization=False)
model = svc.fit(frame)
model.write().overwrite().save(path)
print(json.dumps([scale * value for value in model.summary().objectiveHistory]))
