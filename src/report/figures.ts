// What the pages of `evaluate` share: the facts that they are given, and the cards of their gates and metrics.
import {type Comparisons, comparisonTable} from '../metrics/comparisons.js'
import {describeGate, type GateResult} from '../metrics/gates.js'
import {type Figures, METRICS} from '../model/metrics.js'
import type {ModelStream} from '../model/model.js'
import {html, type Html} from './html.js'
import {card, table} from './page.js'
import {brief, rate, shortName} from './spelling.js'

export interface PageFacts {
  names: {data: string; model: string; against?: string}
  model: ModelStream
  gates: GateResult[]
  comparisons: Comparisons
}

export const titleOf = ({names: {data, model, against}}: PageFacts) =>
  `${model}${against ? ` against ${against}` : ''} on ${data}`

function gatesCard(gates: GateResult[]): Html | undefined {
  if (gates.length === 0) return undefined
  const lines = gates.map(
    (gate) => html`<div class="${!gate.passed && 'failed'}">${gate.passed ? '✓' : '✗'} ${describeGate(gate)}</div>`,
  )
  return card('Gates', `${gates.filter(({passed}) => passed).length} of ${gates.length} passed.`, lines, {wide: true})
}

export function figureCards(
  {names, gates, comparisons}: PageFacts,
  metrics: Figures & {totalWeight?: number},
): (Html | undefined)[] {
  const shown = {model: shortName(names.model), against: names.against && shortName(names.against)}
  const [headings, ...rows] = comparisonTable(metrics, comparisons, shown, (value, name) =>
    METRICS[name].of === 'targets' && METRICS[name].range === 'loss' ? brief(value) : rate(value),
  )
  const caption = [
    'Beside the best constant prediction.',
    metrics.totalWeight !== undefined && 'Each row counts by its weight.',
    shown.against && `A difference is ${shown.model} minus ${shown.against}, on the same rows.`,
  ]
  return [gatesCard(gates), card('Metrics', caption.filter(Boolean).join(' '), table(headings, rows), {wide: true})]
}
