// Looks at all the rows of a table, for what its sample cannot settle.
import type {Observer} from '../../../util/observer.js'
import {attempt} from '../../../util/errors.js'
import type {Input} from '../input.js'
import {readBatches} from '../read.js'
import {Rewinder} from '../rewind.js'
import {CellError} from '../tally.js'
import type {Layout} from '../types.js'
import {possibleOrders} from './dates.js'
import type {Cell, Evidence, Role} from './types.js'

const MOST_CELLS = 4096

/** The text of these columns in every row, a batch of rows at a time. No cell can be a fault. */
export async function* textsOfColumns(
  input: Input,
  columns: number[],
  observer: Observer,
  unknownNames?: Set<string>,
): AsyncIterable<string[][]> {
  const table = input.layout.table!
  const roles = table.roles.map(({name}): Role => ({name, kind: 'ignored', id: 0}))
  const reading = {labels: 'required', labelsAs: 'ignored', training: false, unknownNames} as const
  const layout: Layout = {...input.layout, ...reading, table: {...table, roles, kept: columns}}
  const {onProgress, signal} = observer
  for await (const {batch} of readBatches({...input, layout}, 'describing', {onProgress, signal})) yield batch.kept ?? []
}

/** Keeps every cell at first, and then every second, every fourth and so on. */
class EvenSample {
  private texts: string[] = []
  private count = 0
  private step = 1
  /** For dates, one cell for each set of orders that some cell allows, since a single one may settle the order. */
  private readonly dates = new Map<string, string>()

  constructor(private readonly role: Role) {}

  add(text: string): void {
    if (text === '') return
    if (this.role.kind === 'date') this.dates.set(possibleOrders(text).join(), text)
    if (this.count++ % this.step === 0 && this.texts.push(text) === MOST_CELLS) {
      this.texts = this.texts.filter((_, k) => k % 2 === 0)
      this.step *= 2
    }
  }

  evidence(hasLists: boolean): Evidence {
    // A list is kept as its JSON.
    const cellOf = (text: string): Cell =>
      (hasLists && /^[[{]/.test(text) ? attempt((): Cell => JSON.parse(text)) : undefined) ?? text
    return {cells: [...this.texts, ...this.dates.values()].map(cellOf), share: 1 / this.step}
  }
}

/** The input as it is described once all its rows have been seen. */
async function settle(input: Input, observer: Observer, laterNames: string[] = []): Promise<Input> {
  const {roles, csv} = input.layout.table!
  const columns = [...roles.keys()].filter((column) => roles[column].unsettled)
  const samples = columns.map((column) => new EvenSample(roles[column]))
  const unknown = new Set<string>()
  for await (const rows of textsOfColumns(input, columns, observer, unknown))
    for (const row of rows) row.forEach((text, k) => samples[k].add(text))
  if (unknown.size > 0 && laterNames.length === 0) {
    const layout = await input.describeAgain({laterNames: [...unknown]})
    return settle({...input, layout}, observer, [...unknown])
  }
  const evidence = new Map(columns.map((column, k) => [column, samples[k].evidence(!csv)]))
  return {...input, layout: await input.describeAgain({evidence, laterNames})}
}

/**
 * Runs `work` on a table whose guesses hold for all its rows. Those are looked at only for an unsettled column: before the
 * work, or else after a cell has shown the guess to be wrong, and then `work` is called again. A pipe is kept for that.
 */
export async function withSettled<Result>(
  opened: Input,
  observer: Observer,
  work: (input: Input) => Promise<Result>,
): Promise<Result> {
  const {table, training, describing, format} = opened.layout
  const {roles} = table!
  const hasUnsettled = roles.some(({unsettled}) => unsettled)
  const isDue = describing ? hasUnsettled || format === 'jsonl' : roles.some(({unsettled}) => unsettled === 'now')
  // Scoring answers a pipe's rows as they come.
  if (!training) return work(isDue && opened.rereadable ? await settle(opened, observer) : opened)
  const rewinder = !opened.rereadable && (isDue || hasUnsettled) ? new Rewinder(opened, isDue) : undefined
  const input = rewinder ? {...opened, pieces: () => rewinder.pieces()} : opened
  try {
    return await work(isDue ? await settle(input, observer) : input)
  } catch (error) {
    // A column beyond the roles is a key that the sample lacks.
    const isOpen = error instanceof CellError && (roles[error.column]?.unsettled ?? error.column >= roles.length)
    if (isDue || !isOpen || !(rewinder?.whole ?? input.rereadable)) throw error
    return await work(await settle(input, observer))
  } finally {
    rewinder?.close()
  }
}
