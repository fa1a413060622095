// The rows that Spark's RDD.randomSplit picks from text files: Hadoop's splits, each with its own XORShiftRandom.
import murmurhash from 'murmurhash'
import {sum} from '../../util/arrays.js'
import {fileSystemOf} from '../../io/file-systems.js'
import {partOf, type Sampler} from './samplers.js'

/** Hadoop lets the last split of a file be this much longer than the others. */
const SPLIT_SLACK = 1.1
const ARRAY_SEED = 0x3c074a61

/** XORShiftRandom.nextDouble. Spark 2 hashes the seed in a buffer of 64 bytes, and Spark 3 in one of 8. */
function xorShift(seed: bigint, seedBytes: number): () => number {
  const bytes = Buffer.alloc(seedBytes)
  bytes.writeBigInt64BE(seed)
  let low = murmurhash.v3(bytes, ARRAY_SEED)
  let high = murmurhash.v3(bytes, low)
  const shiftLeft = (bits: number) => {
    high ^= (high << bits) | (low >>> (32 - bits))
    low ^= low << bits
  }
  const next = (bits: number) => {
    shiftLeft(21)
    low ^= high >>> 3
    shiftLeft(4)
    return low & (2 ** bits - 1)
  }
  return () => (next(26) * 2 ** 27 + next(27)) / 2 ** 53
}

export function sparkSampler(shares: number[], seed: number, version: 2 | 3, files: string[], partitions: number): Sampler {
  const sizes = files.map((path) => fileSystemOf(path).status(path).size)
  const blockBytes = files.reduce((most, path) => Math.max(most, fileSystemOf(path).blockBytes), 0)
  const splitBytes = Math.max(1, Math.min(Math.floor(sum(sizes) / partitions), blockBytes))
  const splits = new Map<string, {first: number; count: number}>()
  let first = 0
  files.forEach((path, i) => {
    let count = 1
    for (let left = sizes[i]; left / splitBytes > SPLIT_SLACK; left -= splitBytes) count++
    splits.set(path, {first, count})
    first += count
  })

  const part = partOf(shares)
  let current = -1
  let random: () => number
  return ({path, offset}) => {
    const {first, count} = splits.get(path)!
    // A line that starts exactly where a split ends belongs to that split.
    const partition = first + Math.min(count - 1, Math.max(0, Math.ceil(offset / splitBytes) - 1))
    if (partition !== current) random = xorShift(BigInt(seed) + BigInt((current = partition)), version === 2 ? 64 : 8)
    return part(random())
  }
}
