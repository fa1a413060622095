// The cards of an evaluation that are tables.
import {sum} from '../util/arrays.js'
import type {Metrics} from '../metrics/evaluation.js'
import type {ModelStream} from '../model/model.js'
import {StrongestWeights} from '../model/strongest.js'
import {COLOURS} from './chart.js'
import {brief, count, rate, shortName} from './spelling.js'
import {html, type Html} from './html.js'
import {card, table} from './page.js'

const MOST_MATRIX_LABELS = 20
const MOST_NARROW_LABELS = 4
const MOST_LEVEL_HEADINGS = 10
const MOST_LISTED_CLASSES = 100
const WEIGHTS_SHOWN = 12

/** The indices of the `most` greatest sizes, in their own order. */
function largest(sizes: number[], most: number): number[] {
  const bySize = [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a])
  return bySize.slice(0, most).sort((a, b) => a - b)
}

/** The matrix of the labels with the most rows, with the rest as one last row and column. */
function condensed({labels, counts}: Metrics['confusion']): {names: string[]; cells: number[][]} {
  if (labels.length <= MOST_MATRIX_LABELS) return {names: labels.map(shortName), cells: counts}
  const kept = largest(counts.map(sum), MOST_MATRIX_LABELS - 1)
  const places = labels.map((_, k) => (kept.includes(k) ? kept.indexOf(k) : kept.length))
  const names = [...kept.map((k) => shortName(labels[k])), `${count(labels.length - kept.length)} others`]
  const cells = names.map(() => names.map(() => 0))
  counts.forEach((row, truth) => row.forEach((rows, predicted) => (cells[places[truth]][places[predicted]] += rows)))
  return {names, cells}
}

/** `model` names the model, unless it is the page's own. */
export function confusionCard({confusion}: Metrics, model?: string): Html {
  const {names, cells} = condensed(confusion)
  const rows = cells.map((row, truth) => {
    const shaded = row.map((rows) => {
      const opacity = (rows && 0.06 + (0.6 * rows) / sum(row)).toFixed(2)
      return html`<td style="background:rgba(66,105,208,${opacity})">${count(rows)}</td>`
    })
    return html`<tr><th title="${names[truth]}">${names[truth]}</th>${shaded}</tr>`
  })
  const wide = names.length > MOST_NARROW_LABELS
  const matrix = html`<div class="matrix ${!wide && 'small'} ${names.length > MOST_LEVEL_HEADINGS && 'large'}"><table>
    <thead><tr><th>truth \\ predicted</th>${names.map((name) => html`<th title="${name}">${name}</th>`)}</tr></thead>
    <tbody>${rows}</tbody>
  </table></div>`
  return card(`Confusion matrix${model ? ` of ${shortName(model)}` : ''}`, 'Shaded by the share of each true class.', matrix, {
    wide,
  })
}

export function classesCard({perClass}: Metrics): Html | undefined {
  if (!perClass) return undefined
  const listed = largest(
    perClass.map(({rows}) => rows),
    MOST_LISTED_CLASSES,
  ).map((k) => perClass[k])
  const rows = listed.map(({label, rows, auc, auPR, averagePrecision, precision, recall, f1}) => [
    shortName(label),
    count(rows),
    ...[auc, auPR, averagePrecision, precision, recall, f1].map(rate),
  ])
  const caption =
    listed.length < perClass.length
      ? `The ${listed.length} largest of ${count(perClass.length)}; --json gives all.`
      : 'The headline metrics are means of these.'
  return card(
    'Classes',
    caption,
    table(['class', 'rows', 'ROC AUC', 'PR AUC', 'average precision', 'precision', 'recall', 'F1'], rows),
    {wide: true},
  )
}

export async function weightsCard({info, chunks}: ModelStream, perClass: boolean): Promise<Html> {
  const strongest = new StrongestWeights(info, WEIGHTS_SHOWN)
  for await (const chunk of chunks) strongest.add(chunk)
  const weights = strongest.list()
  if (weights.length === 0) return card('Strongest weights', 'Every weight is 0.', '')
  const rows = weights.map(({id, name, label, weight, standardised = weight}) => {
    const width = (50 * Math.abs(standardised / (weights[0].standardised ?? weights[0].weight))).toFixed(1)
    const look = `width:${width}%;margin-left:${weight > 0 ? 50 : 50 - Number(width)}%;background:${COLOURS[Number(weight < 0)]}`
    const feature = shortName(name ?? id)
    return [
      html`<span title="${feature}">${feature}</span>`,
      ...(perClass ? [shortName(label)] : []),
      brief(weight),
      html`<span class="bar"><i style="${look}"></i></span>`,
    ]
  })
  const units = weights.some(({standardised}) => standardised)
    ? " A number's weight is per unit, and its bar per standard deviation."
    : ''
  const effect = perClass
    ? 'favours its class'
    : weights[0].label
      ? `favours ${shortName(weights[0].label)}`
      : 'raises the prediction'
  const caption = `A positive weight ${effect}.${units}`
  return card('Strongest weights', caption, table(['feature', ...(perClass ? ['class'] : []), 'weight', ''], rows))
}
