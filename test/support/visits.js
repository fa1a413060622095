// Seeded visits of patients, for groups and times. A patient's label follows from a trait that no column shows.
import {draws} from './draws.js'

/** `signal` is the weight of x in the label, and `trait` that of the patient's own level. */
export function makeVisits({patients = 60, each = 5, signal = 1.5, trait = 0, seed = 1} = {}) {
  const {normal, uniform, label} = draws(seed)
  const levels = Array.from({length: patients}, normal)
  return Array.from({length: patients * each}, (_, row) => {
    const [x, z] = [normal(), normal()].map((value) => Number(value.toFixed(3)))
    const patient = row % patients
    return {label: label(signal * x + trait * levels[patient]), patient: `p${patient}`, day: Math.floor(40 * uniform()), x, z}
  })
}

/** Each row as many times as its weight says. */
export const writtenOut = (rows, weights) => rows.flatMap((row, k) => Array(weights[k]).fill(row))
export const withWeights = (rows, weights) => rows.map((row, k) => ({...row, w: weights[k]}))
