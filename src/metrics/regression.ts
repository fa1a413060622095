// How far predicted numbers lie from their targets.

export interface RegressionMetrics {
  rows: number
  /** Present if the rows have weights. Every other figure then counts a row by its weight. */
  totalWeight?: number
  /** The mean squared error, its root, and the mean absolute error. */
  mse: number
  rmse: number
  mae: number
  /** 1 − mse over the variance of the targets; null if they are all the same. */
  r2: number | null
  /** Of predictions and targets, as LIBLINEAR prints it; null if either are all the same. */
  squaredCorrelation: number | null
}

/** Gathers rows in constant memory. Sums are kept about the running means (Welford), so targets far from 0 lose no digits. */
export class Residuals {
  private rows = 0
  private weight = 0
  private isWeighted = false
  private readonly errors = {squared: 0, absolute: 0}
  private readonly means = {prediction: 0, target: 0}
  private readonly squares = {prediction: 0, target: 0, both: 0}

  add(predictions: Float64Array, targets: Float64Array, weights?: Float64Array): void {
    const {errors, means, squares} = this
    this.rows += targets.length
    this.isWeighted = weights !== undefined
    for (let row = 0; row < targets.length; row++) {
      const weight = weights ? weights[row] : 1
      if (weight === 0) continue
      const prediction = predictions[row]
      const target = targets[row]
      errors.squared += weight * (target - prediction) ** 2
      errors.absolute += weight * Math.abs(target - prediction)
      const predictionStep = prediction - means.prediction
      const targetStep = target - means.target
      const parts = (this.weight += weight) / weight
      means.prediction += predictionStep / parts
      means.target += targetStep / parts
      squares.prediction += weight * predictionStep * (prediction - means.prediction)
      squares.target += weight * targetStep * (target - means.target)
      squares.both += weight * predictionStep * (target - means.target)
    }
  }

  metrics(): RegressionMetrics {
    const {rows, weight, errors, squares} = this
    const bothVary = squares.target > 0 && squares.prediction > 0
    return {
      rows,
      ...(this.isWeighted && {totalWeight: weight}),
      mse: errors.squared / weight,
      rmse: Math.sqrt(errors.squared / weight),
      mae: errors.absolute / weight,
      r2: squares.target > 0 ? 1 - errors.squared / squares.target : null,
      squaredCorrelation: bothVary ? (squares.both / squares.target) * (squares.both / squares.prediction) : null,
    }
  }
}
