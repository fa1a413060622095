// The angel-state format: `row,index,value` lines, with FTRL's z in row 0 and n in row 1.
//
// The weights follow from z, n and four settings that Angel does not save. Where those are not the defaults, we write them
// first, as row 3. Each id's two lines are written together, which lets both directions stream.
import {placeOf} from '../../../util/arrays.js'
import {ModelError} from '../../../util/errors.js'
import {writeOutput} from '../../../io/output.js'
import type {ModelInfo, ModelStream, WeightChunk} from '../../../model/model.js'
import {repeatable} from '../chunks.js'
import type {ModelFile} from '../file.js'
import type {OpenedModel, OpenOptions, SaveOptions} from '../types.js'
import {toZeroOne} from '../zero-one.js'
import {angelInfo, type Entries, joinIds, malformed, readEntries, refuseRepeats, repeatedId, warnIfCut} from './entries.js'
import {areRates, ASSUMED, chooseRates, RATE_NAMES, type Rates, weightOf} from './rates.js'

export const Z_ROW = 0
export const N_ROW = 1
const SETTINGS_ROW = 3
const ROWS = [Z_ROW, N_ROW, SETTINGS_ROW]

/** Refuses weights that would not come back from z and n. */
export function checkImplied({ids, weights, state}: WeightChunk, settings: Rates): void {
  for (let i = 0; i < ids.length; i++) {
    const implied = weightOf(state!.z[i], state!.n[i], settings)
    if (!(Math.abs(implied - weights[i]) <= 1e-9 * Math.abs(weights[i]) + Number.MIN_VALUE)) {
      throw new ModelError(
        `Angel's state keeps z and n alone, but they give id ${ids[i]} the weight ${implied}, not ${weights[i]}. ` +
          'Use --format native, or angel for the weights alone',
      )
    }
  }
}

function linesOf({ids, state}: WeightChunk): string {
  const {z, n} = state!
  let text = ''
  for (let i = 0; i < ids.length; i++) {
    const id = String(ids[i])
    text += `${Z_ROW},${id},${z[i]}\n${N_ROW},${id},${n[i]}\n`
  }
  return text
}

export async function save(path: string, model: ModelStream, options: SaveOptions): Promise<void> {
  const {settings} = model.info
  if (!areRates(settings)) {
    throw new ModelError('the angel-state format needs alpha, beta, l1 and l2, which this model lacks. Use --format native')
  }
  const settingLines = RATE_NAMES.map((name, index) => `${SETTINGS_ROW},${index},${settings[name]}\n`).join('')
  const areAssumed = RATE_NAMES.every((name) => settings[name] === ASSUMED[name])
  await writeOutput(path, async (output) => {
    if (!areAssumed) await output.write(settingLines)
    let count = 0
    for await (const chunk of toZeroOne(model, options).chunks) {
      checkImplied(chunk, settings)
      await output.write(linesOf(chunk))
      count += chunk.ids.length
    }
    // An empty file could not be told from a failed copy.
    if (areAssumed && count === 0) await output.write(settingLines)
  })
}

const misplacedSettings = (file: ModelFile) =>
  malformed(
    `${file.name} is not a valid Angel state: row ${SETTINGS_ROW} must be its first four lines, ` +
      'with alpha (above 0), beta, l1 and l2 (0 or more) at indices 0 to 3',
  )

function settingsIn(file: ModelFile, {rows, ids, values}: Entries): Rates | undefined {
  if (rows[0] !== SETTINGS_ROW) return undefined
  const settings = Object.fromEntries(
    RATE_NAMES.map((name, i) => [name, rows[i] === SETTINGS_ROW && ids[i] === BigInt(i) ? values[i] : null]),
  )
  if (!areRates(settings)) throw misplacedSettings(file)
  return settings
}

function chunkOf(file: ModelFile, ids: BigInt64Array, z: Float64Array, n: Float64Array, settings: Rates): WeightChunk {
  const weights = new Float64Array(ids.length)
  for (let i = 0; i < ids.length; i++) {
    weights[i] = weightOf(z[i], n[i], settings)
    if (n[i] < 0 || !Number.isFinite(weights[i])) {
      throw malformed(`${file.name} is not a valid Angel state: id ${ids[i]} has z = ${z[i]} and n = ${n[i]}`)
    }
  }
  return {ids, weights, state: {z, n}}
}

function pick({rows, ids, values}: Entries, places: number[]): Entries {
  const picked = {
    rows: places.map((i) => rows[i]),
    ids: new BigInt64Array(places.length),
    values: new Float64Array(places.length),
  }
  for (let j = 0; j < places.length; j++) {
    picked.ids[j] = ids[places[j]]
    picked.values[j] = values[places[j]]
  }
  return picked
}

/** Splits the lines from `start` on into those where an id's n directly follows its z, and the rest. */
function pairUp(file: ModelFile, entries: Entries, start: number): {z: Entries; n: Entries; single: Entries} {
  const {rows, ids} = entries
  const places: Record<'z' | 'n' | 'single', number[]> = {z: [], n: [], single: []}
  for (let i = start; i < ids.length; i++) {
    if (rows[i] === SETTINGS_ROW) throw misplacedSettings(file)
    if (rows[i] === Z_ROW && rows[i + 1] === N_ROW && ids[i] === ids[i + 1]) {
      places.z.push(i)
      places.n.push(++i)
    } else places.single.push(i)
  }
  return {z: pick(entries, places.z), n: pick(entries, places.n), single: pick(entries, places.single)}
}

/** Pairs by id the z and n lines that are not adjacent, as in Angel's own files. A missing z is 0; any other z needs an n. */
function joinSingles(file: ModelFile, parts: Entries[], settings: Rates): WeightChunk {
  const sorted = joinIds(parts.map((part) => part.ids)).sort()
  const ids = sorted.filter((id, i) => i === 0 || id !== sorted[i - 1])
  const [z, n] = [Z_ROW, N_ROW].map(() => new Float64Array(ids.length).fill(NaN))
  for (const part of parts) {
    part.ids.forEach((id, i) => {
      const row = part.rows[i] === Z_ROW ? z : n
      const place = placeOf(ids, id)
      if (!Number.isNaN(row[place])) throw repeatedId(file, id)
      row[place] = part.values[i]
    })
  }
  for (let i = 0; i < ids.length; i++) {
    z[i] ||= 0
    if (z[i] !== 0 && Number.isNaN(n[i]))
      throw malformed(`${file.name} is truncated: id ${ids[i]} has a z (row 0) but no n (row 1)`)
    n[i] ||= 0
  }
  return chunkOf(file, ids, z, n, settings)
}

/** Holds back a final z for the next batch, so that no pair is cut in two. */
async function* inWholePairs(batches: AsyncIterable<Entries>): AsyncGenerator<Entries> {
  let held: Entries | undefined
  for await (const next of batches) {
    if (held?.rows.at(-1) !== Z_ROW) {
      if (held) yield held
      held = next
      continue
    }
    yield {rows: held.rows.slice(0, -1), ids: held.ids.subarray(0, -1), values: held.values.subarray(0, -1)}
    const values = new Float64Array(1 + next.values.length)
    values[0] = held.values.at(-1)!
    values.set(next.values, 1)
    held = {rows: [Z_ROW].concat(next.rows), ids: joinIds([held.ids.subarray(-1), next.ids]), values}
  }
  if (held) yield held
}

export async function* readState(
  file: ModelFile,
  lines: AsyncIterable<Entries>,
  skipped: number,
  settings: Rates,
): AsyncGenerator<WeightChunk> {
  const singles: Entries[] = []
  for await (const entries of inWholePairs(lines)) {
    const {z, n, single} = pairUp(file, entries, skipped)
    skipped = 0
    if (single.ids.length > 0) singles.push(single)
    yield chunkOf(file, z.ids, z.values, n.values, settings)
  }
  if (singles.length > 0) yield joinSingles(file, singles, settings)
}

export const stateInfo = (rates: Rates): ModelInfo => ({
  ...angelInfo(),
  settings: {solver: 'ftrl', ...rates},
  ftrl: {biasZ: 0, biasN: 0},
})

export async function open(file: ModelFile, options: OpenOptions): Promise<OpenedModel> {
  const first = (await readEntries(file, ROWS).next()).value
  const saved = first ? settingsIn(file, first) : undefined
  await warnIfCut(file, options)
  const rates = chooseRates(file.name, saved, options)
  const chunks = repeatable(() =>
    refuseRepeats(file, readState(file, readEntries(file, ROWS), saved ? RATE_NAMES.length : 0, rates)),
  )
  return {format: 'angel-state', info: stateInfo(rates), chunks, takesRates: !saved}
}
