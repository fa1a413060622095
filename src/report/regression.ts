// The page of `evaluate --report` for a regression.
import * as Plot from '@observablehq/plot'
import type {TargetRows} from '../metrics/influence.js'
import {counted} from '../metrics/judgement.js'
import {edgesOf, histogram, type Ranking, rankingOf} from '../metrics/ranking.js'
import type {RegressionMetrics} from '../metrics/regression.js'
import {chart, COLOURS, dashed} from './chart.js'
import {figureCards, type PageFacts, titleOf} from './figures.js'
import type {Html} from './html.js'
import {card, page, table} from './page.js'
import {brief, count, rate} from './spelling.js'
import {weightsCard} from './tables.js'

const MOST_DOTS = 1500
const HISTOGRAM_BINS = 40
const WORST_SHOWN = 8
const QUANTILES = {least: 0, '5%': 0.05, '25%': 0.25, median: 0.5, '75%': 0.75, '95%': 0.95, greatest: 1}

export interface RegressionReport extends PageFacts, TargetRows {
  metrics: RegressionMetrics
}

/** Enough digits to tell apart numbers that are close together and far from 0. */
const precise = (value: number) => String(Number(value.toPrecision(10)))
const axis = (label: string) => ({label, ticks: 4, nice: true, tickFormat: precise})

/** The rows with the largest residuals, the largest first. */
function worstRows(residuals: Float64Array): number[] {
  const worst: number[] = []
  residuals.forEach((residual, row) => {
    if (worst.length === WORST_SHOWN && Math.abs(residual) <= Math.abs(residuals[worst[WORST_SHOWN - 1]])) return
    worst.push(row)
    worst.sort((a, b) => Math.abs(residuals[b]) - Math.abs(residuals[a])).splice(WORST_SHOWN)
  })
  return worst
}

function scatterCards({predictions, targets}: TargetRows, residuals: Float64Array, worst: number[]): Html[] {
  const spaced = Math.min(MOST_DOTS, targets.length)
  const rows = [...new Set([...Array.from({length: spaced}, (_, k) => Math.floor((k * targets.length) / spaced)), ...worst])]
  const which = rows.length < targets.length ? ` ${count(rows.length)} rows are drawn, the worst among them.` : ''
  const x = rows.map((row) => predictions[row])
  const scatter = (title: string, caption: string, name: string, values: Float64Array, line: Plot.Markish) => {
    const dots = Plot.dot(rows, {x, y: rows.map((row) => values[row]), r: 2, fill: COLOURS[0], fillOpacity: 0.45})
    return card(title, caption + which, chart(title, {marginLeft: 64, x: axis('prediction'), y: axis(name), marks: [dots, line]}))
  }
  const diagonal = Plot.line([Math.min(...x), Math.max(...x)], {x: Plot.identity, y: Plot.identity, ...dashed})
  return [
    scatter('Targets and predictions', 'A perfect model keeps to the dashed line.', 'target', targets, diagonal),
    scatter(
      'Residuals',
      'Target minus prediction. A curve or a funnel shows what the model misses.',
      'residual',
      residuals,
      Plot.ruleY([0], dashed),
    ),
  ]
}

/** The residual that has this share of the weight below it. The residuals are the ranking's positives. */
function quantileOf({positives: sorted, weightsOfTop}: Ranking, share: number): number {
  if (!weightsOfTop || share === 0) return sorted[Math.round(share * (sorted.length - 1))]
  const tops = weightsOfTop.positives
  return sorted[
    sorted.length -
      Math.max(
        1,
        tops.findIndex((weight) => weight >= (1 - share) * tops[sorted.length]),
      )
  ]
}

function distributionCards(ranking: Ranking): Html[] {
  const sorted = ranking.positives
  const [least, greatest] = [sorted[0], sorted[sorted.length - 1]]
  const margin = least < greatest ? 0 : Math.abs(least) || 1
  const edges = edgesOf([least - margin, greatest + margin], HISTOGRAM_BINS)
  const bars = histogram(ranking, 'positives', edges).map((rows, k) => ({rows, from: edges[k], to: edges[k + 1]}))
  const plot = chart('Distribution of residuals', {
    marginLeft: 56,
    x: axis('residual'),
    y: {label: 'rows'},
    marks: [Plot.rectY(bars, {x1: 'from', x2: 'to', y: 'rows', fill: COLOURS[0]}), Plot.ruleX([0], dashed)],
  })
  const quantiles = Object.entries(QUANTILES).map(([name, share]) => [name, brief(quantileOf(ranking, share))])
  return [
    card('Distribution of residuals', 'Right of the dashed line, the prediction is too low.', plot),
    card('Quantiles of residuals', 'Nine rows in ten lie between 5% and 95%.', table(['quantile', 'residual'], quantiles)),
  ]
}

export async function regressionPage(report: RegressionReport): Promise<string> {
  const {model, metrics} = report
  const [predictions, targets] = [report.predictions, report.targets].map((items) => counted(items, report.weights))
  const weights = report.weights && counted(report.weights, report.weights)
  const places =
    weights &&
    counted(
      report.targets.map((_, row) => row),
      report.weights,
    )
  const residuals = targets.map((target, row) => target - predictions[row])
  const worst = worstRows(residuals)
  const listed = worst.map((row) => [count((places?.[row] ?? row) + 1), precise(targets[row]), brief(residuals[row])])
  return page({
    title: titleOf(report),
    subtitle: `halfspace evaluate: regression, ${model.info.loss} loss`,
    headlines: [
      ['rows', count(metrics.rows)],
      ['MSE', brief(metrics.mse)],
      ['RMSE', brief(metrics.rmse)],
      ['MAE', brief(metrics.mae)],
      ['R²', rate(metrics.r2)],
    ],
    cards: [
      figureCards(report, metrics),
      scatterCards({predictions, targets}, residuals, worst),
      distributionCards(rankingOf({length: residuals.length, scoreOf: (row) => residuals[row], isPositive: () => true, weights})),
      card('Largest residuals', 'Rows are counted from 1, without any header.', table(['row', 'target', 'residual'], listed)),
      await weightsCard(model, false),
    ],
  })
}
