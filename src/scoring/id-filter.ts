import {instantiate, type Kernel} from '../wasm/instantiate.js'
import type {WeightChunk} from '../model/model.js'

/** The exports of assembly/filter, where each is described. */
interface FilterKernel extends Kernel {
  add(words: number, shift: number, seed: number, low: number, high: number): void
  select(words: number, shift: number, seed: number, ids: number, count: number, places: number, narrows: boolean): number
}

const PAGE_BYTES = 2 ** 16
const SEEDS = [0x9e3779b1 | 0, 0x85ebca77 | 0]

/**
 * A set of ids that may also admit a few others: two Bloom filters. The first turns nearly every other id away in one read of
 * memory, and the second does the same for those that slip through. Memory is [first][second][a chunk's ids][their places].
 */
export class IdFilter {
  private readonly kernel = instantiate<FilterKernel>('filter')
  private shift = 0
  private filterBytes = 0

  /** Empties the set, and makes room for up to `capacity` ids, at one or two to a word. */
  reset(capacity: number): void {
    this.shift = Math.clz32(Math.max(capacity, 2 ** 15)) + 1
    this.filterBytes = 4 * 2 ** (32 - this.shift)
    new Uint8Array(this.reserve(2 * this.filterBytes)).fill(0)
  }

  add(low: number, high: number): void {
    this.kernel.add(0, this.shift, SEEDS[0], low, high)
    this.kernel.add(this.filterBytes, this.shift, SEEDS[1], low, high)
  }

  /** A copy of the entries whose ids are admitted. */
  select({ids, weights}: WeightChunk, vectors: number): WeightChunk {
    const {kernel, shift, filterBytes} = this
    const idsAt = 2 * filterBytes
    const placesAt = idsAt + 8 * (ids.length + 3)
    const buffer = this.reserve(placesAt + 4 * ids.length)
    new BigInt64Array(buffer, idsAt, ids.length).set(ids)
    const candidates = kernel.select(0, shift, SEEDS[0], idsAt, ids.length, placesAt, false)
    const count = kernel.select(filterBytes, shift, SEEDS[1], idsAt, candidates, placesAt, true)
    const places = new Int32Array(buffer, placesAt, count)
    const kept = new Float64Array(count * vectors)
    for (let i = 0; i < count; i++) for (let k = 0; k < vectors; k++) kept[i * vectors + k] = weights[places[i] * vectors + k]
    return {ids: new BigInt64Array(buffer, idsAt, count).slice(), weights: kept}
  }

  private reserve(bytes: number): ArrayBuffer {
    const {memory} = this.kernel
    if (bytes > memory.buffer.byteLength) memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES))
    return memory.buffer
  }
}
