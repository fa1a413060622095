// Splits that keep groups together, or put later rows into later parts. They take two passes: one to plan, and one to copy.
import type {Input} from '../../format/data/input.js'
import {readBatches} from '../../format/data/read.js'
import {GroupTally} from '../../training/selection/groups.js'
import {countInstants, partsInTime, type Timeline} from '../../training/selection/times.js'
import {joined} from '../../util/arrays.js'
import {DataError} from '../../util/errors.js'
import type {Observer} from '../../util/observer.js'
import type {Sampler} from './samplers.js'

/** Hears of all rows, a batch at a time, and then gives the sampler for the same rows. */
interface Planner {
  add(labels: Int32Array, keys?: Float64Array): void
  finish(): Sampler
}

function checkEnough(count: number, shares: number[], what: (count: string) => string, noun: string): void {
  const parts = shares.filter(Boolean).length
  if (count < parts)
    throw new DataError(`${what(`${count} ${noun}${count === 1 ? '' : 's'}`)}, which is too few for ${parts} parts`)
}

function groupPlanner(shares: number[], seed: number): Planner {
  const tally = new GroupTally()
  return {
    add: (labels, keys) => keys!.forEach((key, row) => tally.add(key, labels[row])),
    finish() {
      checkEnough(tally.size, shares, (count) => `--group-column has only ${count}`, 'group')
      const parts = tally.assign(shares, seed)
      return ({key}) => parts[tally.numbers.numberOf(key!)]
    },
  }
}

function timePlanner(shares: number[]): Planner {
  const batches: Float64Array[] = []
  return {
    add: (_, keys) => void batches.push(keys!.slice()),
    finish() {
      const times = joined(batches.splice(0), Float64Array).sort()
      const timeline = {rows: times.length, timeAt: (place: number) => times[place]}
      checkEnough(countInstants(timeline), shares, (count) => `--time-column has only ${count}`, 'distinct time')
      const partOf = partsInTime(timeline, shares)
      return ({key}) => partOf(key!)
    },
  }
}

function orderPlanner(shares: number[]): Planner {
  const timeline: Timeline = {rows: 0, timeAt: (place) => place}
  return {
    add: (labels) => void (timeline.rows += labels.length),
    finish() {
      checkEnough(timeline.rows, shares, (count) => `the input has only ${count}`, 'row')
      const partOf = partsInTime(timeline, shares)
      let row = 0
      return () => partOf(row++)
    },
  }
}

/** By the option that asks for it. */
const PLANNERS = {groupColumn: groupPlanner, timeColumn: timePlanner, inOrder: orderPlanner}

/** Reads all of the input once. */
export async function plannedSampler(
  by: keyof typeof PLANNERS,
  input: Input,
  shares: number[],
  seed: number,
  observer: Observer,
) {
  const planner = PLANNERS[by](shares, seed)
  const {onProgress, signal} = observer
  let rows = 0
  for await (const {batch} of readBatches(input, 'planning', {onProgress, signal})) {
    planner.add(batch.labels, batch.keys)
    rows += batch.rows
  }
  if (rows === 0) throw new DataError(`${input.name} has no rows`)
  return planner.finish()
}
