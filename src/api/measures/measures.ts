// What `evaluate` and `predict` need in order to compare a model's predictions with the labels of the rows.
import type {Tally} from '../../format/data/tally.js'
import type {Layout} from '../../format/data/types.js'
import type {Judgement} from '../../metrics/judgement.js'
import type {ScoredData} from '../../metrics/profile.js'
import type {Classifier} from '../../model/classifier.js'
import type {PageFacts} from '../../report/figures.js'
import type {Scored} from '../../scoring/job.js'
import type {Observer} from '../../util/observer.js'
import type {PredictionSummary} from './prediction-summary.js'

export type Rows = Pick<Scored, 'scores' | 'labels' | 'targets' | 'weights'>

/** Takes rows in order, and then the tally of all. */
export interface Gatherer<Result> {
  add(rows: Rows): void
  finish(tally: Tally): Result
}

export interface Evaluated<Metrics> extends Judgement<Metrics> {
  /** Present for classes, so that one model's page can draw another's curves. */
  scored?: ScoredData
  page(facts: PageFacts, other?: {scored?: ScoredData}): Promise<string>
}

export interface Measures<Metrics> {
  /** In constant memory. */
  summarise(classifier: Classifier, observer: Observer): Gatherer<PredictionSummary>
  /** Some row must have a weight above 0. */
  evaluate(
    classifier: Classifier,
    context: {layout: Layout; observer: Observer; resamples?: boolean},
  ): Gatherer<Evaluated<Metrics>>
}
