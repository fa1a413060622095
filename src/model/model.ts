import type {Loss} from './losses.js'
import type {Penalty} from './penalties.js'
import type {Pipeline} from './pipeline.js'

export {type Loss, LOSSES} from './losses.js'
export {PENALTIES, type Penalty} from './penalties.js'

/**
 * A binary, one-class or regression model has one weight vector; a regression predicts its score. The others have one per
 * label, and predict the first greatest score.
 */
export const SCHEMES = ['binary', 'ovr', 'softmax', 'crammer-singer', 'regression', 'one-class'] as const
export type Scheme = (typeof SCHEMES)[number]

/** Platt's sigmoid: the probability at a score is 1 / (1 + exp(−(slope · score + offset))). */
export interface Calibration {
  slope: number
  offset: number
}

/** The columns of dense training data, which a native model keeps in order to match later files. */
export interface Columns {
  /** The number of feature columns. Column j has id j, from 1. */
  width: number
  /** Their names, if the file had a header. */
  names?: string[]
  /** The name of the label column, if the file had a header. */
  labelName?: string
  /** The label's place among all columns, from 0. */
  labelIndex?: number
}

/** All of a model but its feature weights. It is plain JSON, and holds no time, path or worker count. */
export interface ModelInfo {
  scheme: Scheme
  /**
   * Binary: [negative, positive]. One-class: −1 and 1. Regression: none. Otherwise the label of each weight vector.
   * Numbers are spelled as `String(number)`, unless the labels were kept as they were written.
   */
  labels: string[]
  /** A native file has this iff `areAsWritten(labels)`, so that a release that would take 01 for 1 refuses it. */
  labelsAsWritten?: true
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
  /** How raw rows become features, where `columns` cannot say it. */
  pipeline?: Pipeline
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
  /** If the ids are known to ascend through the chunks: the first and the last. */
  idRange?: [number, number]
}

/** Whether one score and a threshold decide between two labels. */
export const isBinary = ({scheme}: Pick<ModelInfo, 'scheme'>) => scheme === 'binary' || scheme === 'one-class'

/** The number of weight vectors. */
export function vectorCount(info: ModelInfo): number {
  return isBinary(info) || info.scheme === 'regression' ? 1 : info.labels.length
}
