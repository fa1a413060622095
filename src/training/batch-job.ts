import type {Dataset} from '../dataset/dataset.js'
import {type Deal, Loader, type LoadPlan} from '../dataset/loader.js'
import {rescale} from '../dataset/scaling.js'
import type {WeightChunk} from '../model/model.js'
import {breathe} from '../observer.js'
import {solveCocoa} from '../solvers/cocoa/index.js'
import {solveSgd} from '../solvers/sgd.js'
import type {RoundListener, Solution} from '../solvers/solution.js'
import type {WorkerContext} from '../transport/transport.js'
import type {BatchSettings} from './settings.js'

export interface Fit extends WeightChunk {
  biasWeights: number[]
  /** One per weight vector. */
  solutions: Omit<Solution, 'weights'>[]
  blocks: number
}

const PROGRESS_INTERVAL_MS = 50

/** A worker's part in training on rows held in memory. The coordinator calls these methods in the order given. */
export class BatchJob {
  private loader!: Loader
  private data!: Dataset
  private lastProgress = 0

  constructor(private readonly context: WorkerContext) {}

  async startLoading(plan: LoadPlan): Promise<void> {
    this.loader = await Loader.create(plan, this.context.transport)
  }

  take(deals: Deal[]): boolean {
    return this.loader.take(deals)
  }

  report() {
    return this.loader.report()
  }

  async finishLoading(labels: string[], bias: number): Promise<void> {
    this.data = await this.loader.finish(labels, bias)
  }

  /** Trains the second of two classes against the first, or each of more against the rest. Worker 0 gives the result. */
  async fit(settings: BatchSettings, classes: number): Promise<Fit | undefined> {
    const {data} = this
    const divisors = settings.scale && (await rescale(data, this.context.transport, settings.scale))
    const positives = classes === 2 ? [1] : Array.from({length: classes}, (_, k) => k)
    const reports = this.context.transport.rank === 0
    const fit: Fit = {
      ids: data.ids,
      weights: new Float64Array(reports ? data.ids.length * positives.length : 0),
      biasWeights: [],
      solutions: [],
      blocks: data.blockCount,
    }
    for (const [k, positive] of positives.entries()) {
      const signs = Array.from({length: classes}, (_, label) => (label === positive ? 1 : -1))
      const {weights, ...solution} = await this.solve(settings, signs, this.listener(k, positives.length))
      if (!reports) continue
      divisors?.forEach((divisor, j) => (weights[j] /= divisor))
      for (let i = 0; i < data.slots.length; i++) fit.weights[i * positives.length + k] = weights[data.slots[i]]
      fit.biasWeights.push(weights[0])
      fit.solutions.push(solution)
    }
    return reports ? fit : undefined
  }

  private solve(settings: BatchSettings, signs: number[], onRound: RoundListener): Promise<Solution> {
    const {data} = this
    // C = 1/(λn), whichever of the two was given.
    const c = settings.c ?? 1 / (settings.regularization! * data.rows)
    const lambda = settings.regularization ?? 1 / (c * data.rows)
    for (const block of data.blocks) block.pose(settings.solver === 'sgd' ? signs : signs.map((sign) => sign * c))
    return settings.solver === 'sgd' ? solveSgd(data, {...settings, lambda}, onRound) : solveCocoa(data, settings, onRound)
  }

  private listener(problem: number, problems: number): RoundListener {
    const {observer, transport} = this.context
    return ({fraction = 0, detail}) => {
      if (transport.rank === 0 && performance.now() - this.lastProgress >= PROGRESS_INTERVAL_MS) {
        this.lastProgress = performance.now()
        const which = problems > 1 ? `class ${problem + 1} of ${problems}, ` : ''
        observer.onProgress?.({stage: 'training', fraction: (problem + fraction) / problems, detail: which + detail})
      }
      return breathe(observer)
    }
  }
}
