// Keeps the text of the first distinct values of each hashed column. A frequent value is all but sure to be among them, and
// the limit bounds the memory for a column of millions of values. The first values of the input are among the first that
// their own worker sees, so the result is the same for any number of workers.
import {FeatureIds, type NamesStep, type Schema} from '../model/pipeline.js'
import {halvesOf, withRoom} from '../util/arrays.js'
import {IdTable, PREFETCHED} from './id-table.js'
import type {StepDefinition} from './step.js'

const MOST_NAMES = {ofCategories: 2 ** 20, ofText: 2 ** 21, ofNamespace: 2 ** 19, leastPerColumn: 1000}
const MOST_NAME_BYTES = 200
const RECENT_IDS = 2 ** 15

class NameList {
  private readonly features: FeatureIds
  /** Per slot, how many more names it may have. */
  private readonly room: Int32Array
  readonly table = new IdTable()
  private readonly recent = new Int32Array(2 * RECENT_IDS)
  private halves = new Int32Array(2048)
  private ends = new Uint32Array(1024)
  private text = new Uint8Array(1024)
  private count = 0
  private length = 0

  constructor(schema: Schema) {
    const {hashed, slots} = (this.features = new FeatureIds(schema))
    const texts = hashed.filter(({kind}) => kind === 'text').length
    this.room = new Int32Array(slots).fill(MOST_NAMES.ofNamespace, 1)
    hashed.forEach(({kind}, k) => {
      const share = kind === 'text' ? MOST_NAMES.ofText / texts : MOST_NAMES.ofCategories / (hashed.length - texts)
      this.room[k + 1] = Math.max(MOST_NAMES.leastPerColumn, share)
    })
  }

  /** Lists the entries that may need `add`, and their low halves. The frequent ids are mostly in a table that stays in the cache. */
  sift(idLow: Uint32Array, idHigh: Int32Array, entries: Uint32Array, lows: Uint32Array): number {
    const {recent, room} = this
    const shift = this.features.hashBits - 32
    let count = 0
    for (let k = 0; k < idLow.length; k++) {
      const low = idLow[k] | 0
      const high = idHigh[k]
      if (room[high >>> shift] === 0) continue
      const place = (low << 1) & (recent.length - 1)
      if (recent[place] === low && recent[place + 1] === high) continue
      recent[place] = lows[count] = low
      recent[place + 1] = high
      entries[count++] = k
    }
    return count
  }

  /** Keeps a name if its id is new and its slot has room. */
  add(low: number, high: number, bytes: Uint8Array, start: number, end: number): void {
    const slot = this.features.slotOf(high)
    if (this.room[slot] === 0 || !this.table.add(low, high, 1)) return
    this.room[slot]--
    const last = Math.min(end, start + MOST_NAME_BYTES)
    const text = (this.text = withRoom(this.text, this.length + last - start))
    for (let at = start; at < last; at++) text[this.length++] = bytes[at]
    if (this.count === this.ends.length) {
      this.ends = withRoom(this.ends, this.count + 1)
      this.halves = withRoom(this.halves, 2 * this.ends.length)
    }
    this.halves[2 * this.count] = low
    this.halves[2 * this.count + 1] = high
    this.ends[this.count++] = this.length
  }

  /** The names that were added since the last call. */
  take(): NamesStep {
    const {count, length} = this
    this.count = this.length = 0
    const ids = new BigInt64Array(this.halves.slice(0, 2 * count).buffer)
    return {step: 'names', ids, ends: this.ends.slice(0, count), text: this.text.slice(0, length)}
  }
}

export const names: StepDefinition<NamesStep, unknown, NamesStep> = {
  createGatherer(schema) {
    const list = new NameList(schema)
    let [candidates, candidateLows] = [new Uint32Array(0), new Uint32Array(0)]
    return {
      add({idLow, idHigh, texts}) {
        if (!idHigh || !texts) return
        const {bytes, spans} = texts
        candidates = withRoom(candidates, idLow.length)
        candidateLows = withRoom(candidateLows, idLow.length)
        const count = list.sift(idLow, idHigh, candidates, candidateLows)
        for (let i = 0; i < count; i++) {
          if (i % PREFETCHED === 0) list.table.prefetch(candidateLows, i)
          const k = candidates[i]
          list.add(idLow[k] | 0, idHigh[k], bytes, spans[2 * k], spans[2 * k + 1])
        }
      },
      take: () => list.take(),
    }
  },

  createCombiner(schema) {
    const list = new NameList(schema)
    return {
      add({ids, ends, text}) {
        const halves = halvesOf(ids)
        for (let i = 0; i < ends.length; i++) {
          if (i % PREFETCHED === 0) list.table.prefetch(halves, i, 2)
          list.add(halves[2 * i], halves[2 * i + 1], text, i > 0 ? ends[i - 1] : 0, ends[i])
        }
      },
      finish: () => list.take(),
    }
  },
}
