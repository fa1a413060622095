import type {Columns} from '../format/data/types.js'

export const LOSSES = ['hinge', 'squared-hinge', 'logistic'] as const
export type Loss = (typeof LOSSES)[number]

export const PENALTIES = ['l2', 'l1', 'none'] as const
export type Penalty = (typeof PENALTIES)[number]

/** A binary model has one weight vector. The others have one per label, and predict the first greatest score. */
export const SCHEMES = ['binary', 'ovr', 'softmax', 'crammer-singer'] as const
export type Scheme = (typeof SCHEMES)[number]

/** Platt's sigmoid: the probability at a score is 1 / (1 + exp(−(slope · score + offset))). */
export interface Calibration {
  slope: number
  offset: number
}

/** All of a model but its feature weights. It is plain JSON, and holds no time, path or worker count. */
export interface ModelInfo {
  scheme: Scheme
  /** Binary: [negative, positive]. Otherwise the label of each weight vector. Numbers are spelled as `String(number)`. */
  labels: string[]
  loss: Loss
  penalty: Penalty
  /** The constant feature: vector k adds value · weights[k] to its score. */
  bias: {value: number; weights: number[]} | null
  /** A binary model predicts the positive label iff the score exceeds this. */
  threshold: number
  /** One sigmoid per weight vector. */
  calibration?: Calibration[]
  /** The settings that made the model, named as the options of `train`. */
  settings: Record<string, string | number | boolean | null>
  /** The length of the weight vector in a dense format: the largest id seen, unless the user gave another. */
  width?: number
  /** Whether 1 was added to the ids of the training data. */
  zeroBased?: boolean
  columns?: Columns
  /** How LIBLINEAR knows the model, if it came from there or was trained with `-s`. */
  liblinear?: {solverType: string; labelOrder: string[]}
  /** Present iff the weights come with FTRL's z and n. Holds those of the constant feature, or 0 without one. */
  ftrl?: {biasZ: number; biasN: number}
}

/** The weights of some features. */
export interface WeightChunk {
  ids: BigInt64Array
  /** The weight of ids[i] in vector k is at i · vectors + k. */
  weights: Float64Array
  /** FTRL's accumulators, one per id. */
  state?: {z: Float64Array; n: Float64Array}
}

/** A model in memory. Each id occurs once, in any order; an absent id has weight 0. */
export interface Model extends WeightChunk {
  info: ModelInfo
}

/** A model that passes through a chunk at a time, so that no process needs room for all of it. */
export interface ModelStream {
  info: ModelInfo
  chunks: AsyncIterable<WeightChunk> | Iterable<WeightChunk>
}

/** The number of weight vectors. */
export function vectorCount(info: ModelInfo): number {
  return info.scheme === 'binary' ? 1 : info.labels.length
}
