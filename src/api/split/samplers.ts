// Ways to choose the part of each row.
import seedrandom from 'seedrandom'
import {sum} from '../../util/arrays.js'

/** Gives a row's part. Rows come in order, with the number of their label, any key, their file, and their offset in it. */
export type Sampler = (row: {label: number; key?: number; path: string; offset: number}) => number

/** Gives the part whose interval of [0, 1) holds u. */
export function partOf(shares: number[]): (u: number) => number {
  let total = 0
  const bounds = shares.map((share) => (total += share))
  const last = shares.findLastIndex((share) => share > 0)
  return (u) => {
    const part = bounds.findIndex((bound) => u < bound)
    return part < 0 ? last : part
  }
}

export function independentSampler(shares: number[], seed: number): Sampler {
  const random = seedrandom(String(seed))
  const part = partOf(shares)
  return () => part(random())
}

/** Sends each row to a random part among those that are short of its class. Every part stays within about a row of its share. */
export function stratifiedSampler(shares: number[], seed: number): Sampler {
  const random = seedrandom(String(seed))
  const owedByClass: number[][] = []
  return ({label}) => {
    const owed = (owedByClass[label] ??= shares.map(() => 0))
    shares.forEach((share, part) => (owed[part] += share))
    const claims = owed.map((rows) => Math.max(0, rows))
    const total = sum(claims)
    const overdue = owed.findIndex((rows) => rows >= 1 - 1e-9)
    const part = overdue >= 0 ? overdue : partOf(claims)(random() * total)
    owed[part]--
    return part
  }
}
