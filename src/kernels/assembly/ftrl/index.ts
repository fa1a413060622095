// FTRL-Proximal on one shard of the features (McMahan et al. 2013), with Angel's summed batches:
//
//   w = 0 if |z| ≤ l1, else −(z − sign(z)·l1) / (l2 + (β + √n)/α)
//   g = c·(sigmoid(w·x) − y)·x      σ = (√(n + g²) − √n)/α      z += g − σw      n += g²
//
// Every row of a batch sees the z and n of the batch's start, so changes wait in a log until it ends.
import {cellAt, cellCount, findCell, scratch} from './table'

export {cellCount, reserve, scratch} from './table'

/** An entry of the log: first a weight and √n, and once its row's error is known, the changes to z and n. */
@unmanaged
class Change {
  cell: u32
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

let ends: usize = 0
let cellNumbers: usize = 0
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
export let mass: f64 = 0
let batchLoss: f64 = 0
let batchMass: f64 = 0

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

/** Takes up some rows (`highs` and `valuesAt` may be 0). All ids are looked up now, so that the cache misses overlap. */
export function openRows(
  rows: u32,
  entries: u32,
  endsAt: usize,
  lows: usize,
  highs: usize,
  valuesAt: usize,
  targetsAt: usize,
  scoresAt: usize,
): void {
  ends = endsAt
  cellNumbers = lows
  values = valuesAt
  targets = targetsAt
  scores = scoresAt
  costs = scoresAt + (rows << 3)
  for (let at: usize = 0; at < entries << 2; at += 4) {
    store<u32>(lows + at, findCell(u64(load<u32>(lows + at)) | (highs == 0 ? 0 : u64(load<u32>(highs + at)) << 32)))
  }
}

// @inline
function startOf(row: u32): u32 {
  return row == 0 ? 0 : load<u32>(ends + ((row - 1) << 2))
}

// @inline
function valueAt(k: u32): f64 {
  return values == 0 ? 1 : load<f64>(values + (k << 3))
}

// @inline
function logWeight(at: usize, cellNumber: u32): f64 {
  const cell = cellAt(cellNumber)
  const change = changetype<Change>(at)
  const root = sqrt(cell.n)
  const weight = weightOf(cell.z, root)
  change.cell = cellNumber
  change.first = weight
  change.second = root
  return weight
}

/** Writes this shard's part of w·x for rows [from, to). */
export function score(from: u32, to: u32): void {
  let at = logEnd
  for (let row = from; row < to; row++) {
    let sum: f64 = 0
    for (let k = startOf(row), end = startOf(row + 1); k < end; k++, at += CHANGE_BYTES) {
      sum += logWeight(at, load<u32>(cellNumbers + (k << 2))) * valueAt(k)
    }
    if (bias != 0) {
      sum += logWeight(at, 0) * bias
      at += CHANGE_BYTES
    }
    store<f64>(scores + (row << 3), sum)
  }
  logEnd = at
}

// @inline
function logChange(at: usize, gradient: f64): void {
  const change = changetype<Change>(at)
  const sigma = (sqrt(cellAt(change.cell).n + gradient * gradient) - change.second) * perAlpha
  change.first = gradient - sigma * change.first
  change.second = gradient * gradient
}

/** Given the whole scores of the rows just scored, logs their changes and adds up their loss. */
export function update(from: u32, to: u32): void {
  let at = settled
  for (let row = from; row < to; row++) {
    const whole = load<f64>(scores + (row << 3))
    const positive = load<u8>(targets + row) != 0
    const odds = Math.exp(-abs(whole))
    const cost = load<f64>(costs + (row << 3))
    const error = cost * ((whole >= 0 ? 1 : odds) / (1 + odds) - f64(positive))
    batchLoss += cost * (max(0, positive ? -whole : whole) + Math.log1p(odds))
    batchMass += cost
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
    const cell = cellAt(change.cell)
    cell.z += change.first
    cell.n += change.second
  }
  settled = logEnd = scratch
  loss += batchLoss
  mass += batchMass
  batchLoss = batchMass = 0
}

/** Forgets what has been learnt, but keeps the cells. */
export function clear(): void {
  for (let i: u32 = 0; i < cellCount; i++) cellAt(i).z = cellAt(i).n = 0
}

/** Copies out `count` cells from number `first` on, as four arrays in a row: ids, weights, z and n. */
export function exportCells(first: u32, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const cell = cellAt(first + i)
    store<u64>(out + (i << 3), cell.id)
    store<f64>(out + ((count + i) << 3), weightOf(cell.z, sqrt(cell.n)))
    store<f64>(out + ((2 * count + i) << 3), cell.z)
    store<f64>(out + ((3 * count + i) << 3), cell.n)
  }
}

export function setCell(low: u32, high: u32, z: f64, n: f64, isBias: bool): void {
  const cell = cellAt(isBias ? 0 : findCell(u64(low) | (u64(high) << 32)))
  cell.z = z
  cell.n = n
}
