import {Flags} from '@oclif/core'
import {UsageError} from '../errors.js'
import {type Bounds, type Gate, GATED_METRICS} from '../metrics/gates.js'
import {isNumericLabel} from '../model/labels.js'

const gateFlag = (summary: string) =>
  Flags.string({summary, helpValue: 'METRIC=BOUND', helpGroup: 'GATE', multiple: true, multipleNonGreedy: true})

export const gateFlags = {
  min: gateFlag(`Exit with status 3 if the metric is lower, or undefined. Repeatable. Metrics: ${GATED_METRICS.join(', ')}.`),
  max: gateFlag('Exit with status 3 if the metric is higher, or undefined. Repeatable.'),
}

/** Of two bounds on one metric the stricter counts. The library checks the names. */
export function boundsOf(kind: Gate['kind'], texts: string[] = []): Bounds {
  const stricter = kind === 'min' ? Math.max : Math.min
  const bounds = new Map<string, number>()
  for (const text of texts) {
    const [, metric, bound] = /^([^=]+)=(.*)$/.exec(text) ?? []
    if (!metric || !isNumericLabel(bound))
      throw new UsageError(`--${kind} needs a metric and a number, such as auc=0.9, not "${text}"`)
    bounds.set(metric, stricter(Number(bound), bounds.get(metric) ?? Number(bound)))
  }
  return Object.fromEntries(bounds)
}
