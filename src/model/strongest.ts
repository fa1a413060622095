import {inOwnUnits, namesOf} from './feature-names.js'
import {isBinary, type Model, type ModelInfo, vectorCount, type WeightChunk} from './model.js'

export interface StrongWeight {
  /** In decimal, since a JSON number cannot hold all 64 bits. */
  id: string
  /** Such as `Age`, `Sex=female` or `review: not good`, if the training data had names. */
  name?: string
  /** The label whose score the weight adds to: for two classes, the positive one. Empty in a regression. */
  label: string
  /** For a column of numbers, per unit of that column. */
  weight: number
  /** For a prepared column of numbers, per standard deviation. The list is in the order of these. */
  standardised?: number
}

interface Candidate {
  id: bigint
  vector: number
  weight: number
}

const strongerFirst = (a: Candidate, b: Candidate) =>
  Math.abs(b.weight) - Math.abs(a.weight) || Number(a.id - b.id) || a.vector - b.vector

/** Finds the non-zero weights of greatest magnitude among chunks, in memory that follows `count`. Ties go to the smaller id. */
export class StrongestWeights {
  private candidates: Candidate[] = []
  /** A weight below this cannot be among the strongest, since `count` stronger ones have been seen. */
  private floor = Number.MIN_VALUE

  constructor(
    private readonly info: ModelInfo,
    private readonly count: number,
  ) {}

  add({ids, weights}: WeightChunk): void {
    if (this.count === 0) return
    const vectors = vectorCount(this.info)
    for (let i = 0; i < weights.length; i++) {
      if (Math.abs(weights[i]) < this.floor) continue
      this.candidates.push({id: ids[Math.floor(i / vectors)], vector: i % vectors, weight: weights[i]})
      if (this.candidates.length >= 2 * this.count) this.prune()
    }
  }

  /** Strongest first. */
  list(): StrongWeight[] {
    this.prune()
    const {info, candidates} = this
    const names = namesOf(
      info,
      candidates.map(({id}) => id),
    )
    return candidates.map(({id, vector, weight: stored}, k) => {
      const weight = inOwnUnits(info, id, stored)
      const label = info.labels[isBinary(info) ? 1 : vector] ?? ''
      return {
        id: String(id),
        ...(names[k] !== undefined && {name: names[k]}),
        label,
        weight,
        ...(weight !== stored && {standardised: stored}),
      }
    })
  }

  private prune(): void {
    this.candidates = this.candidates.sort(strongerFirst).slice(0, this.count)
    const weakest = this.candidates.at(this.count - 1)
    if (weakest) this.floor = Math.abs(weakest.weight)
  }
}

/** The `count` strongest weights of a model in memory. */
export function strongestWeights(model: Model, count: number): StrongWeight[] {
  const strongest = new StrongestWeights(model.info, count)
  strongest.add(model)
  return strongest.list()
}
