import type {DataOptions} from '../format/data/types.js'
import type {Observer} from '../observer.js'
import type {Placement} from '../transport/placement.js'

export interface ScorerOptions extends DataOptions, Placement, Observer {
  /** Replaces the model's. */
  threshold?: number
}
