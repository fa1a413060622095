import type {ModelStream} from '../../model/model.js'
import type {Observer} from '../../observer.js'
import type {ModelFormat} from './names.js'

/** A model being read. Its chunks may be read more than once, and are the caller's to keep. */
export interface OpenedModel extends ModelStream {
  format: ModelFormat
  /** The number of entries, where the format tells it in advance. */
  count?: number
}

export interface SaveOptions extends Observer {
  format: ModelFormat
  /** The width of an exported vector. A native model keeps it for later exports. */
  features?: number
}
