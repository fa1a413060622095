// The page of `evaluate --report` for classes.
import {curvesOf, profileOf, type ScoredData} from '../metrics/profile.js'
import {METRICS} from '../model/metrics.js'
import {figureCards, type PageFacts, titleOf} from './figures.js'
import {count, rate} from './spelling.js'
import {page} from './page.js'
import {calibrationCard, curveCards, scoresCard, sweepCard} from './score-charts.js'
import {classesCard, confusionCard, weightsCard} from './tables.js'

const HEADLINES = ['accuracy', 'auc', 'averagePrecision', 'precision', 'recall', 'f1', 'logLoss'] as const

export interface EvaluationReport extends ScoredData, PageFacts {
  /** The same rows under the model of `--against`. */
  other?: ScoredData
}

export async function evaluationPage(report: EvaluationReport): Promise<string> {
  const {names, model, metrics, other} = report
  const profile = profileOf(report)
  const isPair = other && !metrics.perClass && !other.metrics.perClass

  const scores = scoresCard(profile, metrics)
  const confusion = [confusionCard(metrics), other && confusionCard(other.metrics, names.against)]
  const sweep = sweepCard(profile)
  const calibration = calibrationCard(profile, metrics)
  const weights = await weightsCard(model, metrics.perClass !== undefined)
  return page({
    title: titleOf(report),
    subtitle: `halfspace evaluate: ${count(model.info.labels.length)} classes, ${model.info.loss} loss`,
    headlines: [
      ['rows', count(metrics.rows)],
      ...HEADLINES.map((name): [string, string] => [METRICS[name].title, rate(metrics[name])]),
    ],
    cards: [
      figureCards(report, metrics),
      curveCards(profile, metrics, isPair ? {...curvesOf(other), names: [names.model, names.against!]} : undefined),
      metrics.perClass
        ? [sweep, calibration, weights, confusion, scores, classesCard(metrics)]
        : [scores, sweep, calibration, confusion, weights],
    ],
  })
}
