import type {DataOptions} from '../format/data/types.js'
import type {ThresholdOptions} from '../model/threshold.js'
import type {Observer} from '../util/observer.js'
import type {Placement} from '../workers/placement.js'

/** A threshold among them replaces the model's. */
export interface ScorerOptions extends DataOptions, Placement, Observer, ThresholdOptions {}
