// The search for C. As in LIBLINEAR, C doubles from a value too small to learn much, up to 1024, and a tie keeps the smaller.
import type {CrossValidation} from './result.js'

export interface Trial {
  crossValidation: CrossValidation
  /** The length of all folds' weights together, without the bias. */
  size: number
  converged: boolean
}

export interface Search<Best> {
  bestC: number
  best: Best
  points: {c: number; value: number}[]
}

const LARGEST_C = 1024
/** The search ends early after this many values in a row that leave the weights as they are, or that are clearly worse. */
const PATIENCE = {unchanged: 5, worse: 3}
/** Smaller values never end it, since one large feature can settle long before the others begin to count. */
const LEAST_DECISIVE_C = 0.25
/** Relative changes in the size of the weights, and in the error, below which there is none to speak of. */
const NOTICEABLE = {size: 0.001, error: 0.02}

const errorOf = ({crossValidation: {metric, value}}: Trial) => (metric === 'logLoss' ? value : 1 - value)

export const powerOfTwoBelow = (value: number) => 2 ** Math.floor(Math.log2(Math.min(LARGEST_C, value)))

/** `attempt` also gets its share of the whole search, as far as that is known. */
export async function searchC<Tried extends Trial>(
  first: number,
  attempt: (c: number, from: number, to: number) => Promise<Tried>,
): Promise<Search<Tried>> {
  const values = Math.max(1, Math.floor(Math.log2(LARGEST_C / first)) + 1)
  const points: Search<Tried>['points'] = []
  let found: Omit<Search<Tried>, 'points'> | undefined
  let [unchanged, worse, size] = [0, 0, 0]
  for (let k = 0; k < values && unchanged < PATIENCE.unchanged && worse < PATIENCE.worse; k++) {
    const c = first * 2 ** k
    const trial = await attempt(c, k / values, (k + 1) / values)
    points.push({c, value: trial.crossValidation.value})
    if (!found || errorOf(trial) < errorOf(found.best)) found = {bestC: c, best: trial}
    // While the weights still grow nearly as fast as C, the penalty rules, and the metric may yet turn.
    const saturating = trial.size < 1.7 * size
    unchanged = c >= LEAST_DECISIVE_C && Math.abs(trial.size - size) < NOTICEABLE.size * size ? unchanged + 1 : 0
    const poor = errorOf(trial) > (1 + NOTICEABLE.error) * errorOf(found.best) || (!trial.converged && found.best !== trial)
    worse = c >= LEAST_DECISIVE_C && saturating && poor ? worse + 1 : 0
    size = trial.size
  }
  return {...found!, points}
}
