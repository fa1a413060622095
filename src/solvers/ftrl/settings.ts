export interface FtrlSettings {
  alpha: number
  beta: number
  l1: number
  l2: number
  batchSize: number
  epochs: number
  /** Ids must lie in [0, dim); -1 allows any. */
  dim: number
}

export const FTRL_DEFAULTS: FtrlSettings = {alpha: 0.1, beta: 1, l1: 1, l2: 1, batchSize: 1, epochs: 1, dim: -1}
