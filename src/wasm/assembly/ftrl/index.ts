// FTRL-Proximal on one shard of the features (McMahan et al. 2013), with Angel's summed batches:
//
//   w = 0 if |z| ≤ l1, else −(z − sign(z)·l1) / (l2 + (β + √n)/α)
//   g = c·(sigmoid(w·x) − y)·x      σ = (√(n + g²) − √n)/α      z += g − σw      n += g²
//
// Every row of a batch sees the z and n of the batch's start, so changes wait in a log until it ends.
import {cellAt, cellCount, findHandle, findHandles, scratch, smallIds, State, stateAt, stateOfCell} from './table'

export {cellCount, fetched, disableTable, reserve, scratch} from './table'

/** An entry of the log: first a weight and √n, and once its row's error is known, the changes to z and n. */
@unmanaged
class Change {
  handle: u32
  first: f64
  second: f64
}

const CHANGE_BYTES: u32 = 24

let perAlpha: f64 = 0
let beta: f64 = 0
let l1: f64 = 0
let l2: f64 = 0
/** The value of the constant feature, in the one shard that has it; 0 elsewhere. */
let bias: f64 = 0

let rowCount: u32 = 0
/** The rows whose ids have been replaced by handles. */
let foundRows: u32 = 0
let ends: usize = 0
let handles: usize = 0
let highs: usize = 0
let values: usize = 0
let targets: usize = 0
let scores: usize = 0
/** Per row, the weight c of its loss. They follow the scores. */
let costs: usize = 0

/** The ends of the log's entries that have their changes, and of those that have been scored. */
let settled: usize = scratch
let logEnd: usize = scratch
/** Σ c·loss and Σ c, over the batches that have ended and over the one under way. */
export let loss: f64 = 0
export let weightSum: f64 = 0
let batchLoss: f64 = 0
let batchWeight: f64 = 0

export function configure(alpha: f64, betaValue: f64, l1Value: f64, l2Value: f64, biasValue: f64): void {
  perAlpha = 1 / alpha
  beta = betaValue
  l1 = l1Value
  l2 = l2Value
  bias = biasValue
}

export function logBytes(): f64 {
  return f64(logEnd - scratch)
}

// @inline
function weightOf(z: f64, root: f64): f64 {
  const excess = abs(z) - l1
  return select<f64>(0, -copysign(excess, z) / (l2 + (beta + root) * perAlpha), excess <= 0)
}

/** Takes up some rows. `highsAt` and `valuesAt` may be 0. */
export function openRows(
  rows: u32,
  endsAt: usize,
  lows: usize,
  highsAt: usize,
  valuesAt: usize,
  targetsAt: usize,
  scoresAt: usize,
): void {
  ends = endsAt
  handles = lows
  values = valuesAt
  targets = targetsAt
  scores = scoresAt
  costs = scoresAt + (rows << 3)
  highs = highsAt
  rowCount = rows
  foundRows = 0
}

// @inline
function startOf(row: u32): u32 {
  return row == 0 ? 0 : load<u32>(ends + ((row - 1) << 2))
}

/** States are fetched this many at a time: enough for the cache misses to overlap, and few enough to stay in the cache. */
const STRIP_ENTRIES: u32 = 512

/** Finds the handles of at least the first `count` rows. */
export function findRows(count: u32): void {
  if (count <= foundRows) return
  const first = startOf(foundRows)
  foundRows = count
  while (foundRows < rowCount && startOf(foundRows) - first < STRIP_ENTRIES) foundRows++
  findHandles(handles + (first << 2), highs == 0 ? 0 : highs + (first << 2), startOf(foundRows) - first)
}

// @inline
function valueAt(k: u32): f64 {
  return values == 0 ? 1 : load<f64>(values + (k << 3))
}

// @inline
function logWeight(at: usize, handle: u32): f64 {
  const state = stateAt(handle)
  const change = changetype<Change>(at)
  const root = sqrt(state.n)
  const weight = weightOf(state.z, root)
  change.handle = handle
  change.first = weight
  change.second = root
  return weight
}

/** Writes this shard's part of w·x for rows [from, to). */
export function score(from: u32, to: u32): void {
  let at = logEnd
  for (let row = from; row < to; row++) {
    findRows(row + 1)
    let sum: f64 = 0
    for (let k = startOf(row), end = startOf(row + 1); k < end; k++, at += CHANGE_BYTES) {
      sum += logWeight(at, load<u32>(handles + (k << 2))) * valueAt(k)
    }
    if (bias != 0) {
      sum += logWeight(at, smallIds) * bias
      at += CHANGE_BYTES
    }
    store<f64>(scores + (row << 3), sum)
  }
  logEnd = at
}

// @inline
function logChange(at: usize, gradient: f64): void {
  const change = changetype<Change>(at)
  const sigma = (sqrt(stateAt(change.handle).n + gradient * gradient) - change.second) * perAlpha
  change.first = gradient - sigma * change.first
  change.second = gradient * gradient
}

/** c·(sigmoid(w·x) − y) at the row's score. It also adds up the row's loss. */
// @inline
function errorOf(row: u32): f64 {
  const whole = load<f64>(scores + (row << 3))
  const positive = load<u8>(targets + row) != 0
  const odds = Math.exp(-abs(whole))
  const cost = load<f64>(costs + (row << 3))
  batchLoss += cost * (max(0, positive ? -whole : whole) + Math.log1p(odds))
  batchWeight += cost
  return cost * ((whole >= 0 ? 1 : odds) / (1 + odds) - f64(positive))
}

/** Given the whole scores of the rows just scored, logs their changes and adds up their loss. */
export function update(from: u32, to: u32): void {
  let at = settled
  for (let row = from; row < to; row++) {
    const error = errorOf(row)
    for (let k = startOf(row), end = startOf(row + 1); k < end; k++, at += CHANGE_BYTES) logChange(at, error * valueAt(k))
    if (bias != 0) {
      logChange(at, error * bias)
      at += CHANGE_BYTES
    }
  }
  settled = at
}

export function endBatch(): void {
  for (let at = scratch; at < settled; at += CHANGE_BYTES) {
    const change = changetype<Change>(at)
    const state = stateAt(change.handle)
    state.z += change.first
    state.n += change.second
  }
  settled = logEnd = scratch
  loss += batchLoss
  weightSum += batchWeight
  batchLoss = batchWeight = 0
}

/** Takes the place of a missing entry in a pair. */
const SPARE_STATE = memory.data(16, 16)

/** Two entries of a row, between their score and their update. */
@unmanaged
class Pair {
  x: v128
  weights: v128
  roots: v128
  first: State
  second: State
}

const PAIR_BYTES: u32 = 64

/** Notes a pair at this place, and gives its w·x. */
// @inline
function scorePair(at: usize, first: State, second: State, x: v128): v128 {
  const pair = changetype<Pair>(at)
  const a = v128.load(changetype<usize>(first))
  const b = v128.load(changetype<usize>(second))
  const z = f64x2.shuffle(a, b, 0, 2)
  const roots = f64x2.sqrt(f64x2.shuffle(a, b, 1, 3))
  // Minus the soft threshold of z.
  const shrunk = f64x2.sub(f64x2.pmin(f64x2.splat(l1), f64x2.pmax(f64x2.splat(-l1), z)), z)
  const rate = f64x2.add(f64x2.splat(l2), f64x2.mul(f64x2.add(f64x2.splat(beta), roots), f64x2.splat(perAlpha)))
  const weights = v128.and(f64x2.div(shrunk, rate), f64x2.ne(shrunk, f64x2.splat(0)))
  pair.x = x
  pair.weights = weights
  pair.roots = roots
  pair.first = first
  pair.second = second
  return f64x2.mul(weights, x)
}

/** `score`, `update` and `endBatch` for a batch of one row, two entries at a time. */
function learnRow(row: u32): void {
  findRows(row + 1)
  const end = startOf(row + 1)
  let k = startOf(row)
  let top = scratch
  let sums = f64x2.splat(0)
  for (; k + 2 <= end; k += 2, top += PAIR_BYTES) {
    const x = values == 0 ? f64x2.splat(1) : v128.load(values + (k << 3))
    sums = f64x2.add(sums, scorePair(top, stateAt(load<u32>(handles + (k << 2))), stateAt(load<u32>(handles + (k << 2), 4)), x))
  }
  const odd = k < end ? stateAt(load<u32>(handles + (k << 2))) : changetype<State>(SPARE_STATE)
  sums = f64x2.add(sums, scorePair(top, odd, stateAt(smallIds), f64x2(k < end ? valueAt(k) : 0, bias)))
  store<f64>(scores + (row << 3), f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1))

  const error = f64x2.splat(errorOf(row))
  const scale = f64x2.splat(perAlpha)
  for (let at = scratch; at <= top; at += PAIR_BYTES) {
    const pair = changetype<Pair>(at)
    const a = v128.load(changetype<usize>(pair.first))
    const b = v128.load(changetype<usize>(pair.second))
    const g = f64x2.mul(error, pair.x)
    const n = f64x2.add(f64x2.shuffle(a, b, 1, 3), f64x2.mul(g, g))
    const sigma = f64x2.mul(f64x2.sub(f64x2.sqrt(n), pair.roots), scale)
    const z = f64x2.add(f64x2.shuffle(a, b, 0, 2), f64x2.sub(g, f64x2.mul(sigma, pair.weights)))
    v128.store(changetype<usize>(pair.first), f64x2.shuffle(z, n, 0, 2))
    v128.store(changetype<usize>(pair.second), f64x2.shuffle(z, n, 1, 3))
  }
  endBatch()
}

/** All the steps for rows [from, to), for a shard that needs no other's scores. The batch under way lacks `left` rows. */
export function learn(from: u32, to: u32, left: f64, batchSize: f64): void {
  for (let row = from; row < to; row++) {
    if (batchSize == 1) {
      learnRow(row)
      continue
    }
    score(row, row + 1)
    update(row, row + 1)
    if (--left > 0) continue
    endBatch()
    left = batchSize
  }
}

/** Forgets what has been learnt, but keeps the cells. */
export function clear(): void {
  for (let i: u32 = 0; i < cellCount; i++) {
    const state = stateOfCell(i)
    state.z = state.n = 0
  }
}

/** Copies out `count` cells from number `first` on, as four arrays in a row: ids, weights, z and n. */
export function exportCells(first: u32, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const state = stateOfCell(first + i)
    store<u64>(out + (i << 3), cellAt(first + i).id)
    store<f64>(out + ((count + i) << 3), weightOf(state.z, sqrt(state.n)))
    store<f64>(out + ((2 * count + i) << 3), state.z)
    store<f64>(out + ((3 * count + i) << 3), state.n)
  }
}

export function setCell(low: u32, high: u32, z: f64, n: f64, isBias: bool): void {
  const state = stateAt(isBias ? smallIds : findHandle(u64(low) | (u64(high) << 32)))
  state.z = z
  state.n = n
}
