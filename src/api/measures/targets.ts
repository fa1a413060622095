import type {TargetRows} from '../../metrics/influence.js'
import {judgeTargets} from '../../metrics/judgement.js'
import {type RegressionMetrics, Residuals} from '../../metrics/regression.js'
import {joined} from '../../util/arrays.js'
import {DataError} from '../../util/errors.js'
import type {Measures} from './measures.js'

export const ofTargets: Measures<RegressionMetrics> = {
  summarise() {
    const residuals = new Residuals()
    return {
      add: ({scores, targets}) => targets && residuals.add(scores, targets),
      finish({rows, labels}) {
        const metrics = rows > 0 && labels[0].rows === rows ? residuals.metrics() : undefined
        return {correct: null, accuracy: null, mse: metrics?.mse ?? null, squaredCorrelation: metrics?.squaredCorrelation ?? null}
      },
    }
  },

  evaluate() {
    const parts: Record<keyof TargetRows, Float64Array[]> = {predictions: [], targets: [], weights: []}
    return {
      add({scores, targets, weights}) {
        parts.predictions.push(scores)
        parts.targets.push(targets!)
        if (weights) parts.weights.push(weights)
      },
      finish() {
        const whole = (name: keyof TargetRows) => joined(parts[name].splice(0), Float64Array)
        const weights = parts.weights.length > 0 ? whole('weights') : undefined
        const rows = {predictions: whole('predictions'), targets: whole('targets'), weights}
        const judgement = judgeTargets(rows)
        const {metrics} = judgement
        if (!Number.isFinite(metrics.mse)) throw new DataError('the errors are so large that their squares overflow')
        return {
          ...judgement,
          page: async (facts) => (await import('../../report/regression.js')).regressionPage({...facts, ...rows, metrics}),
        }
      },
    }
  },
}
