// A dual point is an α for every row. These kernels make one feasible and find its value, for the duality gap.
import {classOf, entryOf, vectors} from './classes'
import {addJointly, VALUES} from './joint-rows'
import {loss, targetOf} from './losses/form'
import {jointLoss} from './losses/joint'
import {addRow, rowAt, rowCount, signOf} from './rows'
import {singletonNormOf} from './singletons'
import {addAt, addMultiple, at, setAt} from './vectors'

/** w += Σ α·y·x */
export function addDuals(alphas: usize, w: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    if (vectors > 1) addJointly(rowAt(i), w, entryOf(alphas, i), VALUES)
    else if (at(alphas, i) != 0) addRow(rowAt(i), w, signOf(rowAt(i)) * at(alphas, i))
  }
}

/** The rows' terms of the dual objective, at this share of their α. */
export function sumDualValues(alphas: usize, share: f64): f64 {
  let total: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const c = abs(rowAt(i).cost)
    if (c == 0) continue
    if (vectors > 1) {
      total += jointLoss.dualValue(entryOf(alphas, i), share, classOf(i), c)
      continue
    }
    const alpha = share * at(alphas, i)
    total += alpha * targetOf(i) + loss.dualValue(alpha, c)
    total -= 0.5 * singletonNormOf(i) * alpha * alpha
  }
  return total
}

/** Writes how far each α can go both ways, roughly. There is one vector. */
export function findRooms(alphas: usize, rooms: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) setAt(rooms, i, loss.room(at(alphas, i), abs(rowAt(i).cost)))
}

/** With one vector, a row's side is 1 if it adds to the bias weight, and 0 if it takes from it. */
// @inline
function sideOf(alphas: usize, i: u32): u32 {
  return u32(signOf(rowAt(i)) * at(alphas, i) > 0)
}

/** Adds up |α| by side; or with several vectors, each class's rows' α, into a square table. */
export function sumSides(alphas: usize, sums: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    if (vectors > 1) addMultiple(entryOf(sums, classOf(i)), 1, entryOf(alphas, i), vectors)
    else addAt(sums, sideOf(alphas, i), abs(at(alphas, i)))
  }
}

/** Multiplies each row's α by the factor of its side or class. A class whose factor is 0 also loses its entry in other rows. */
export function scaleSides(alphas: usize, factors: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    if (vectors == 1) {
      setAt(alphas, i, at(alphas, i) * at(factors, sideOf(alphas, i)))
      continue
    }
    const own = entryOf(alphas, i)
    const y = classOf(i)
    let sum: f64 = 0
    for (let k: u32 = 0; k < vectors; k++) {
      setAt(own, k, k == y || at(factors, k) == 0 ? 0 : at(own, k) * at(factors, y))
      sum -= at(own, k)
    }
    setAt(own, y, sum)
  }
}

/** Moves each α this share of the way to its upper bound. There is one vector. */
export function raiseDuals(alphas: usize, share: f64): void {
  for (let i: u32 = 0; i < rowCount; i++) addAt(alphas, i, share * (abs(rowAt(i).cost) - at(alphas, i)))
}
