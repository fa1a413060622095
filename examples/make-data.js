// Seeded two-class rows: a hidden linear rule with some noise, over features of which a few are frequent.
import seedrandom from 'seedrandom'

/** Rows as {label, entries: [id, value][]}. Values are multiples of 1/64, which float32 holds exactly. */
export function makeRows({rows = 300, features = 40, perRow = 8, noise = 0.5, seed = 1} = {}) {
  const random = seedrandom(String(seed))
  const rule = Array.from({length: features + 1}, () => 2 * random() - 1)
  return Array.from({length: rows}, () => {
    const ids = new Set(Array.from({length: perRow}, () => 1 + Math.floor(features * random() ** 2)))
    const entries = [...ids].sort((a, b) => a - b).map((id) => [id, Math.ceil(64 * random()) / 64])
    const score = entries.reduce((sum, [id, value]) => sum + rule[id] * value, noise * (2 * random() - 1))
    return {label: score > 0 ? 1 : -1, entries}
  })
}

export const toLibsvm = (rows) =>
  rows.map(({label, entries}) => `${[label, ...entries.map((entry) => entry.join(':'))].join(' ')}\n`).join('')
