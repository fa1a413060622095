// SDCA for Crammer-Singer. A class whose α is 0, and whose score is well below the row's best, is shrunk: it takes no part in
// the row's steps until the next check of all rows (Keerthi et al. 2008). A step works on a list of the other classes.
import {byClass, scoreByClass, vectorOf} from './by-class'
import {classOf, entryOf, rivalAmong, rivalScore, rowScratch, vectors} from './classes'
import {addDamped, dampedCount} from './damped'
import {addJointly, DAMPED, scoreJointly, VALUES} from './joint-rows'
import {setAlphas} from './losses/joint'
import {stepOnSimplex} from './losses/simplex'
import {addRow, bias, indexAt, Row, valueAt} from './rows'
import {at, setAt} from './vectors'

/** A byte per row and class, which is 1 if the class is shrunk. */
let flags: usize = 0

export function useClassFlags(flagsAt: usize): void {
  flags = flagsAt
}

// @inline
function flagOf(i: u32, k: u32): usize {
  return flags + i * vectors + k
}

/** Where a column's weights lie together, scoring classes apart pays if no more than one in this many is active. */
const SPARSE: u32 = 4
/** A class is shrunk at this share of the threshold for rows, since the row's other classes stay active. */
const THRESHOLD_SHARE: f64 = 0.6

/** The parts of the row's scratch: per listed class its score, its α, its next α and its number; and one for all classes. */
const SCORES = 1
const ALPHAS = 2
const NEXT = 3
const LIST = 4
const ALL = 5

/** The number of listed classes. The row's own is the first. */
let listed: u32 = 0

// @inline
function classAt(n: u32): u32 {
  return load<u32>(rowScratch(LIST) + (n << 2))
}

function listActiveClasses(i: u32): void {
  const y = classOf(i)
  const list = rowScratch(LIST)
  let count: u32 = 1
  store<u32>(list, y)
  for (let k: u32 = 0; k < vectors; k++) {
    store<u32>(list + (count << 2), k)
    count += u32(k != y) & (1 - load<u8>(flagOf(i, k)))
  }
  listed = count
}

/** The scores under two vectors. */
// @inline
function scorePair(row: Row, w: usize, first: u32, second: u32): v128 {
  const a = w + (first << 3)
  const b = w + (second << 3)
  let sums = f64x2.mul(f64x2.splat(bias), v128.load64_lane(b, v128.load64_zero(a), 1))
  for (let n: u32 = 0; n < row.shape >> 3; n++) {
    const place = entryOf(0, indexAt(row, n))
    sums = f64x2.add(sums, f64x2.mul(f64x2.splat(valueAt(row, n)), v128.load64_lane(b + place, v128.load64_zero(a + place), 1)))
  }
  return sums
}

function scoreListed(row: Row, w: usize, out: usize): void {
  if (byClass != 0) return scoreByClass(row, rowScratch(LIST), listed, out)
  if (listed * SPARSE > vectors) {
    scoreJointly(row, w, 0, rowScratch(ALL))
    for (let n: u32 = 0; n < listed; n++) setAt(out, n, at(rowScratch(ALL), classAt(n)))
  } else {
    for (let n: u32 = 0; n < listed; n += 2)
      v128.store(out + (n << 3), scorePair(row, w, classAt(n), classAt(min(n + 1, listed - 1))))
  }
}

/** Writes the row's score under every vector. */
export function scoreAllClasses(row: Row, w: usize, out: usize): void {
  if (byClass == 0) return scoreJointly(row, w, 0, out)
  for (let k: u32 = 0; k < vectors; k++) store<u32>(rowScratch(LIST) + (k << 2), k)
  scoreByClass(row, rowScratch(LIST), vectors, out)
}

/** A class with no α and a lower score than this is far enough from gaining one. */
// @inline
function leastActiveScore(own: f64, rival: f64, threshold: f64): f64 {
  return min(rival, max(rival, own - 1) - THRESHOLD_SHARE * threshold)
}

/** Rounding may leave the own class this share of the row's weight. */
const NO_SHARE: f64 = 1e-12

/**
 * As `Form.slack`, among `count` classes. At the optimum, only the classes of the greatest loss have a share of the
 * row's weight c. The slack is by how much the one class with a share leads the others; or if several have one, minus the
 * most that any of them trails.
 */
export function slackAmong(alphas: usize, scores: usize, y: u32, count: u32, c: f64): f64 {
  let sharers: u32 = 0
  let least: f64 = Infinity
  let greatest: f64 = -Infinity
  let greatestOther: f64 = -Infinity
  for (let k: u32 = 0; k < count; k++) {
    const loss = at(scores, k) - f64(k == y)
    const hasShare = k == y ? at(alphas, k) < c * (1 - NO_SHARE) : at(alphas, k) != 0
    sharers += u32(hasShare)
    if (loss > greatest) greatest = loss
    if (hasShare && loss < least) least = loss
    if (!hasShare && loss > greatestOther) greatestOther = loss
  }
  return sharers == 1 ? least - greatestOther : -max(1e-300, greatest - least)
}

/** Scores the active classes of row i, and shrinks those that it can. Gives the row's slack. */
export function reviewClasses(row: Row, i: u32, w: usize, alphas: usize, threshold: f64): f64 {
  const scores = rowScratch(SCORES)
  listActiveClasses(i)
  scoreListed(row, w, scores)
  const rival = rivalAmong(scores, 0, listed)
  const least = leastActiveScore(at(scores, 0), rival, threshold)
  for (let n: u32 = 0; n < listed; n++) setAt(rowScratch(ALPHAS), n, at(alphas, classAt(n)))
  const slack = slackAmong(rowScratch(ALPHAS), scores, 0, listed, row.cost)
  let kept: u32 = 0
  for (let n: u32 = 0; n < listed; n++) {
    const k = classAt(n)
    const isShrunk = u32(n > 0) & u32(at(alphas, k) == 0) & u32(at(scores, n) < least)
    store<u8>(flagOf(i, k), isShrunk)
    store<u32>(rowScratch(LIST) + (kept << 2), k)
    setAt(scores, kept, at(scores, n))
    setAt(rowScratch(ALPHAS), kept, at(alphas, k))
    kept += 1 - isShrunk
  }
  listed = kept
  return slack
}

/** The step for the row that was last reviewed: α += δ, and w += sigma·δ·x or its damped form. Gives the own class's δ. */
export function stepClasses(row: Row, w: usize, alphas: usize, stiffness: f64, sigma: f64): f64 {
  const next = rowScratch(NEXT)
  const factors = rowScratch(ALL)
  stepOnSimplex(rowScratch(ALPHAS), rowScratch(SCORES), 0, listed, row.cost, 1 / max(1e-100, stiffness * row.cost), rowScratch(0))
  setAlphas(rowScratch(0), 0, listed, row.cost, next)
  if (byClass == 0) memory.fill(factors, 0, vectors << 3)
  for (let n: u32 = 0; n < listed; n++) {
    const k = classAt(n)
    const factor = sigma * (at(next, n) - at(alphas, k))
    setAt(alphas, k, at(next, n))
    if (factor == 0) continue
    if (byClass == 0) setAt(factors, k, factor)
    else if (dampedCount > 0) addDamped(row, vectorOf(k), factor)
    else addRow(row, vectorOf(k), factor)
  }
  if (byClass == 0) addJointly(row, w, factors, dampedCount > 0 ? DAMPED : VALUES)
  return at(next, 0) - at(rowScratch(ALPHAS), 0)
}

/** Given the scores of all classes of row i, shrinks exactly those that are far enough from gaining an α. */
export function shrinkClasses(i: u32, alphas: usize, scores: usize, threshold: f64): void {
  const y = classOf(i)
  const least = leastActiveScore(at(scores, y), rivalScore(scores, y), threshold)
  for (let k: u32 = 0; k < vectors; k++)
    store<u8>(flagOf(i, k), u32(k != y) & u32(at(alphas, k) == 0) & u32(at(scores, k) < least))
}

/** Whether the class that is the greatest rival of row i's own has been shrunk. */
export function isRivalShrunk(i: u32, scores: usize): bool {
  const rival = rivalScore(scores, classOf(i))
  for (let k: u32 = 0; k < vectors; k++) if (at(scores, k) == rival && load<u8>(flagOf(i, k))) return true
  return false
}
