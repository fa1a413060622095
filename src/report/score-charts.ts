// The cards of an evaluation that plot its scores.
import * as Plot from '@observablehq/plot'
import {sum} from '../util/arrays.js'
import type {Metrics} from '../metrics/evaluation.js'
import type {ClassProfile, Profile} from '../metrics/profile.js'
import type {Point} from '../metrics/ranking.js'
import {chart, COLOURS, dashed, GREY, legend} from './chart.js'
import {count, rate, shortName} from './spelling.js'
import {html, type Html} from './html.js'
import {card} from './page.js'

const unit = (label: string) => ({label, domain: [0, 1], ticks: 5})
const diagonal = () => Plot.line([0, 1], {x: Plot.identity, y: Plot.identity, ...dashed})
const scoreAxis = (label: string) => ({label, ticks: 5, tickFormat: String})

function whichClasses({classes}: Profile, {perClass = []}: Metrics): string {
  const present = perClass.filter(({rows}) => rows > 0).length
  return present > classes.length ? `The ${classes.length} largest classes of ${count(present)}, each` : 'Each class'
}

interface Curve {
  title: string
  of: 'roc' | 'pr'
  area: number | null
  axes: [x: string, y: string]
  /** What a model without skill would give. */
  chance?: Plot.Markish
  /** Where the model's threshold lies. */
  dot?: Point
}

/** The curves of the model of `--against`, and the names of both models. */
type Other = Pick<ClassProfile, 'roc' | 'pr'> & {names: string[]}

function curveCard(profile: Profile, metrics: Metrics, {title, of, area, axes, chance, dot}: Curve, other?: Other): Html {
  const drawn = profile.classes.filter((one) => one[of])
  if (drawn.length === 0)
    return card(title, `There is none, since ${of === 'roc' ? 'the rows are of one class' : 'no row is positive'}.`, '')
  const plot = chart(title, {
    x: unit(axes[0]),
    y: unit(axes[1]),
    marks: [
      chance,
      other?.[of] && Plot.line(other[of], {stroke: COLOURS[2], strokeWidth: 2}),
      !metrics.perClass ? Plot.areaY(drawn[0][of]!, {x: '0', y2: '1', y1: 0, fill: COLOURS[0], fillOpacity: 0.08}) : null,
      drawn.map((one, i) => Plot.line(one[of]!, {stroke: COLOURS[i], strokeWidth: 2})),
      dot && Plot.dot([dot], {r: 4.5, fill: COLOURS[1]}),
    ],
  })
  const key = other && legend(other.names.map(shortName), [COLOURS[0], COLOURS[2]])
  if (!metrics.perClass) return card(title, `Area ${rate(area)}.${dot ? ' The dot marks the threshold.' : ''}`, [plot, key])
  const caption = `Mean area ${rate(area)}. ${whichClasses(profile, metrics)} against the rest.`
  return card(title, caption, [plot, legend(drawn.map(({label}) => shortName(label)))])
}

export function curveCards(profile: Profile, metrics: Metrics, other?: Other): Html[] {
  const {precision, recall, perClass} = metrics
  const positives = sum(profile.classes[0].scores.own)
  const marked = !perClass && recall !== null
  const falsePositiveRate = profile.operating?.falsePositiveRate ?? null
  const curves: Curve[] = [
    {
      title: 'ROC curve',
      of: 'roc',
      area: metrics.auc,
      axes: ['false positive rate', 'true positive rate'],
      chance: diagonal(),
      dot: marked && falsePositiveRate !== null ? [falsePositiveRate, recall] : undefined,
    },
    {
      title: 'Precision and recall',
      of: 'pr',
      area: metrics.auPR,
      axes: ['recall', 'precision'],
      chance: perClass ? undefined : Plot.ruleY([positives / (metrics.totalWeight ?? metrics.rows)], dashed),
      dot: marked && precision !== null ? [recall, precision] : undefined,
    },
  ]
  return curves.map((curve) => curveCard(profile, metrics, curve, other))
}

/** Each side is scaled to its own rows, so that a rare class is as visible as a common one. */
function histogramChart({label, scores}: ClassProfile, colours: string[], options: Plot.PlotOptions, threshold?: number): Html {
  const {edges, own, others} = scores
  const bars = (counts: number[], fill: string) => {
    const bins = counts.map((rows, i) => ({from: edges[i], to: edges[i + 1], share: rows / sum(counts)}))
    return Plot.rectY(
      bins.filter(({share}) => share > 0),
      {x1: 'from', x2: 'to', y2: 'share', y1: 0, fill, fillOpacity: 0.6},
    )
  }
  return chart(`Scores for ${shortName(label)}`, {
    ...options,
    x: {...scoreAxis('score'), ...options.x, domain: [edges[0], edges.at(-1)!]},
    y: {label: 'share of its rows', ticks: 4, tickFormat: '~%'},
    marks: [bars(others, colours[1]), bars(own, colours[0]), thresholdRule(threshold, edges)],
  })
}

function thresholdRule(threshold: number | undefined, axis: number[]): Plot.Markish {
  return threshold !== undefined && threshold >= axis[0] && threshold <= axis.at(-1)! ? Plot.ruleX([threshold], dashed) : null
}

export function scoresCard(profile: Profile, metrics: Metrics): Html {
  const key = ({label, scores}: ClassProfile, rest: string, colours: string[]) =>
    legend([`${shortName(label)} (${count(sum(scores.own))})`, `${rest} (${count(sum(scores.others))})`], colours)
  if (!metrics.perClass) {
    const [positive] = profile.classes
    const others = metrics.confusion.labels.filter((label) => String(label) !== positive.label)
    return card('Scores by class', `Rows above ${profile.operating!.threshold} are predicted positive.`, [
      histogramChart(positive, COLOURS, {}, profile.operating!.threshold),
      key(positive, others.length === 1 ? shortName(others[0]) : 'all others', COLOURS),
    ])
  }
  const multiples = profile.classes.map((one, i) => {
    const colours = [COLOURS[i], GREY]
    return html`<div>${histogramChart(one, colours, {width: 300, height: 180, x: {label: profile.measure}})}${key(one, 'the rest', colours)}</div>`
  })
  const caption = `${whichClasses(profile, metrics)} by its own ${profile.measure}.`
  return card('Scores by class', caption, html`<div class="multiples">${multiples}</div>`, {wide: true})
}

export function calibrationCard({reliability}: Profile, {perClass}: Metrics): Html | undefined {
  if (!reliability) return undefined
  const place = {x: 'predicted', y: 'observed'}
  const plot = chart('Calibration', {
    x: unit(`probability of the ${perClass ? 'predicted' : 'positive'} label`),
    y: unit(perClass ? 'share right' : 'share positive'),
    r: {range: [2, 9]},
    marks: [
      diagonal(),
      Plot.line(reliability, {...place, stroke: COLOURS[0]}),
      Plot.dot(reliability, {...place, r: 'rows', fill: COLOURS[0], title: ({rows}: {rows: number}) => `${count(rows)} rows`}),
    ],
  })
  return card('Calibration', 'Good probabilities lie on the diagonal.', plot)
}

export function sweepCard({sweep, operating, measure}: Profile): Html {
  const names = Object.keys(sweep[0].rates)
  const thresholds = sweep.map(({threshold}) => threshold)
  const plot = chart('Metrics by threshold', {
    x: {...scoreAxis('threshold'), domain: [thresholds[0], thresholds.at(-1)!]},
    y: unit('rate'),
    marks: [
      thresholdRule(operating?.threshold, thresholds),
      names.map((name, i) =>
        Plot.line(sweep, {x: thresholds, y: sweep.map(({rates}) => rates[name]), stroke: COLOURS[i], strokeWidth: 2}),
      ),
    ],
  })
  const caption = operating
    ? 'What --threshold would give.'
    : `If rows whose predicted class has a lower ${measure} were set aside.`
  return card('Metrics by threshold', caption, [plot, legend(names)])
}
