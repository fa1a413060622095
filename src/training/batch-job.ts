import type {WorkerContext} from '../transport/transport.js'

/** A worker's part in training on rows held in memory. */
export class BatchJob {
  constructor(readonly context: WorkerContext) {}
}
