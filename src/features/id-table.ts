import {halvesOf} from '../util/arrays.js'

/** The words of a place: the id's halves, its count, and the order in which it came. */
const [LOW, HIGH, COUNT, ORDER, WORDS] = [0, 1, 2, 3, 4]
const MOST_LOAD = 0.6
const MOST_COUNT = 2 ** 31 - 1

/** Look-ups mostly wait for memory, so loops call `prefetch` for this many ids at a time, whose reads then overlap. */
export const PREFETCHED = 64

/** Counts of hashed ids, by open addressing. An id's low half is already well mixed, and chooses its place. */
export class IdTable {
  size = 0
  /** Keeps the reads of `prefetch` from being optimised away. */
  touched = 0
  private places: Int32Array

  constructor(expected = 512) {
    this.places = new Int32Array(WORDS * 2 ** Math.ceil(Math.log2((expected + 1) / MOST_LOAD)))
  }

  /** `stride` is the distance between the low halves. */
  prefetch(lows: Uint32Array | Int32Array, from: number, stride = 1): void {
    const {places} = this
    const end = Math.min(lows.length, (from + PREFETCHED) * stride)
    let touched = 0
    for (let k = from * stride; k < end; k += stride) touched |= places[(lows[k] << 2) & (places.length - 1)]
    this.touched = touched & 1
  }

  countOf(low: number, high: number): number {
    return this.places[this.placeOf(low | 0, high) + COUNT]
  }

  /** Adds a count above 0, and gives whether the id is new. */
  add(low: number, high: number, count: number): boolean {
    const {places} = this
    const place = this.placeOf(low | 0, high)
    const before = places[place + COUNT]
    places[place + COUNT] = Math.min(MOST_COUNT, before + count)
    if (before > 0) return false
    places[place + LOW] = low
    places[place + HIGH] = high
    places[place + ORDER] = this.size++
    if (WORDS * this.size > MOST_LOAD * places.length) this.grow()
    return true
  }

  addAll(ids: BigInt64Array, counts: Uint32Array): void {
    const halves = halvesOf(ids)
    for (let i = 0; i < counts.length; i++) {
      if (i % PREFETCHED === 0) this.prefetch(halves, i, 2)
      this.add(halves[2 * i], halves[2 * i + 1], counts[i])
    }
  }

  /** The ids in the order in which they came, and their counts. */
  list(): {ids: BigInt64Array; counts: Uint32Array} {
    const {places} = this
    const [ids, counts] = [new BigInt64Array(this.size), new Uint32Array(this.size)]
    const halves = halvesOf(ids)
    for (let place = 0; place < places.length; place += WORDS) {
      if (places[place + COUNT] === 0) continue
      const order = places[place + ORDER]
      halves[2 * order] = places[place + LOW]
      halves[2 * order + 1] = places[place + HIGH]
      counts[order] = places[place + COUNT]
    }
    return {ids, counts}
  }

  clear(): void {
    this.places.fill(0)
    this.size = 0
  }

  private placeOf(low: number, high: number): number {
    const {places} = this
    const mask = places.length - 1
    let place = (low << 2) & mask
    while (places[place + COUNT] !== 0 && (places[place + LOW] !== low || places[place + HIGH] !== high))
      place = (place + WORDS) & mask
    return place
  }

  private grow(): void {
    const old = this.places
    this.places = new Int32Array(2 * old.length)
    for (let from = 0; from < old.length; from += WORDS) {
      if (old[from + COUNT] === 0) continue
      const place = this.placeOf(old[from + LOW], old[from + HIGH])
      for (let word = 0; word < WORDS; word++) this.places[place + word] = old[from + word]
    }
  }
}
