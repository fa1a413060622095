import {isNumericLabel} from '../../model/labels.js'
import {UsageError} from '../../util/errors.js'
import {quote} from '../../util/quote.js'

const GREATEST = ['f1', 'accuracy', 'balancedAccuracy'] as const
const BOUNDED = ['precision', 'recall'] as const

/** What `--tune-threshold` asks for: the greatest value of a metric; or at least `bound` of one, with the most of the other. */
export interface Goal {
  metric: (typeof GREATEST)[number] | (typeof BOUNDED)[number]
  bound?: number
}

export function parseGoal(text: string): Goal {
  const greatest = GREATEST.find((metric) => metric === text)
  if (greatest) return {metric: greatest}
  const metric = BOUNDED.find((name) => text.startsWith(`${name}=`))
  const bound = text.slice(text.indexOf('=') + 1)
  if (!metric || !isNumericLabel(bound))
    throw new UsageError(`--tune-threshold needs ${GREATEST.join(', ')}, precision=P or recall=R, not ${quote(text)}`)
  if (!(Number(bound) > 0 && Number(bound) <= 1))
    throw new UsageError(
      `--tune-threshold ${metric} must be above 0 and at most 1, not ${bound}: rates are fractions, so 90% is 0.9`,
    )
  return {metric, bound: Number(bound)}
}
