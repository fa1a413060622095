// Divides whole groups among parts, so that each part comes near its share of the rows and of every class.
import seedrandom from 'seedrandom'
import {GroupNumbers} from '../../features/group-numbers.js'
import {sum, withRoom} from '../../util/arrays.js'
import {sortedOrder} from '../../util/sorting.js'

/** With few groups, every exchange of two is tried afterwards. With more, one group hardly matters. A round takes groups × entries. */
const EXCHANGES = {mostGroups: 300, mostWork: 10 ** 6, mostRounds: 10}

/** Adds up the weight of each class in each group. Its memory grows with the groups, and not with the rows. */
export class GroupTally {
  readonly numbers = new GroupNumbers()
  /** An entry is one class of one group. Those of a group form a list, which starts at its `firsts` and ends at 0. */
  private firsts = new Uint32Array(0)
  private nexts = new Uint32Array(1)
  private classes = new Uint32Array(1)
  private weights = new Float64Array(1)
  private entries = 1
  /** Place 0 is for all rows together, and the classes follow. */
  private readonly totals = [0]

  get size(): number {
    return this.numbers.size
  }

  /** Gives the number of the group. */
  add(key: number, label: number, weight = 1): number {
    const group = this.numbers.numberOf(key)
    this.firsts = withRoom(this.firsts, group + 1)
    let entry = this.firsts[group]
    while (entry > 0 && this.classes[entry] !== label + 1) entry = this.nexts[entry]
    if (entry === 0) {
      entry = this.entries++
      this.nexts = withRoom(this.nexts, entry + 1)
      this.classes = withRoom(this.classes, entry + 1)
      this.weights = withRoom(this.weights, entry + 1)
      this.nexts[entry] = this.firsts[group]
      this.classes[entry] = label + 1
      this.firsts[group] = entry
    }
    this.weights[entry] += weight
    this.totals[0] += weight
    this.totals[label + 1] = (this.totals[label + 1] ?? 0) + weight
    return group
  }

  /**
   * The part of each group. There must be a group for each share above 0. The aim is a small sum, over parts and classes, of
   * held² / share, where `held` is the share of the class that the part has. Groups are placed one by one where they add least.
   */
  assign(shares: number[], seed: number): Int32Array {
    const parts = [...shares.keys()].filter((part) => shares[part] > 0)
    const held = shares.map(() => new Float64Array(this.totals.length))
    const members = shares.map(() => 0)
    const partOf = new Int32Array(this.size)
    /** Adds a group to a part or takes it out, and gives the change of the sum. */
    const shift = (group: number, part: number, sign: number) => {
      let change = 0
      this.eachShare(group, (k, share) => {
        change += sign * share * (2 * held[part][k] + sign * share)
        held[part][k] += sign * share
      })
      members[part] += sign
      if (sign > 0) partOf[group] = part
      return change / shares[part]
    }

    const order = this.placingOrder(seed)
    order.forEach((group, placed) => {
      const mustFill =
        order.length - placed <= parts.length && order.length - placed <= parts.filter((part) => !members[part]).length
      let [best, least] = [0, Infinity]
      for (const part of parts) {
        if (mustFill && members[part] > 0) continue
        let cost = 0
        this.eachShare(group, (k, share) => (cost += (share * (2 * held[part][k] + share)) / shares[part]))
        if (cost < least * (1 - 1e-12)) [best, least] = [part, cost]
      }
      shift(group, best, 1)
    })

    const move = (group: number, part: number) => shift(group, partOf[group], -1) + shift(group, part, 1)
    /** Makes these moves if they lower the sum and empty no part. */
    function tryMoves(...moves: [group: number, part: number][]): boolean {
      const before = moves.map(([group]) => partOf[group])
      if (sum(moves.map(([group, part]) => move(group, part))) < -1e-9 && before.every((part) => members[part] > 0)) return true
      moves.forEach(([group], k) => move(group, before[k]))
      return false
    }
    const areFew = this.size <= EXCHANGES.mostGroups && this.size * this.entries <= EXCHANGES.mostWork
    for (let round = 0, gains = areFew; gains && round < EXCHANGES.mostRounds; round++) {
      gains = false
      for (const [k, one] of order.entries()) {
        for (const part of parts) if (part !== partOf[one] && tryMoves([one, part])) gains = true
        for (const other of order.subarray(k + 1))
          if (partOf[one] !== partOf[other] && tryMoves([one, partOf[other]], [other, partOf[one]])) gains = true
      }
    }
    return partOf
  }

  /** Large groups come first, so that small ones can even out what they leave. Sizes within a factor of 2 are in random order. */
  private placingOrder(seed: number): Uint32Array {
    const random = seedrandom.alea(`${seed}:groups`)
    const sizes = new Float64Array(this.size)
    for (let group = 0; group < sizes.length; group++) {
      this.eachShare(group, (_, share) => (sizes[group] = Math.max(sizes[group], share)))
      sizes[group] *= -(1 + random())
    }
    return sortedOrder(sizes)
  }

  /** The share that a group has of each of its classes, and of all rows. */
  private eachShare(group: number, visit: (place: number, share: number) => unknown): void {
    let weight = 0
    for (let entry = this.firsts[group]; entry > 0; entry = this.nexts[entry]) {
      visit(this.classes[entry], this.weights[entry] / this.totals[this.classes[entry]])
      weight += this.weights[entry]
    }
    visit(0, weight / this.totals[0])
  }
}
