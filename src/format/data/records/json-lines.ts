// JSON Lines: a flat object on each line. A list of numbers is a vector, and a key that a row lacks is a missing cell.
import type {Schema} from '../../../model/pipeline.js'
import {quote} from '../../../util/quote.js'
import {folded} from '../tables/cells.js'
import {describeTable} from '../tables/describe.js'
import {schemaOf} from '../tables/schema.js'
import type {Cell, Remarks, TableLayout} from '../tables/types.js'
import {LineError} from '../tokens.js'
import {type JsonObject, objectIn, repeatedKey, writtenKeys} from './json-object.js'
import {Keys, nearestPair, unknownBesideAbsent} from './keys.js'
import {type RecordSyntax, sampleRows} from './record-format.js'

interface SampledRow {
  object: JsonObject
  /** In the order of the line. */
  keys: string[]
}

function sampledRow(whole: string): SampledRow {
  const line = whole.trim()
  const object = objectIn(line)
  const keys = Object.keys(object)
  return {object, keys: /^\d+$/.test(keys[0] ?? '') ? [...new Set(writtenKeys(line))] : keys}
}

const MOST_NOTED = 5

/**
 * The column of each key, in order of appearance. Keys that differ only as the names in a header may are one column, unless a
 * row has both. For a model, they are one if it has one such column.
 */
function columnsOfKeys(rows: SampledRow[], model: Schema | undefined): Map<string, string> {
  const columns = new Map(rows.flatMap(({keys}) => keys.map((key) => [key, key])))
  const groups = new Map<string, string[]>()
  for (const key of columns.keys()) groups.set(folded(key), [...(groups.get(folded(key)) ?? []), key])
  const known = model?.named ? [model.labelName ?? [], model.columns.map(({name}) => name)].flat().map(folded) : []
  for (const [form, spellings] of groups) {
    if (spellings.length === 1) continue
    const inModel = known.filter((name) => name === form).length
    const meet = () => rows.some(({object}) => spellings.filter((key) => Object.hasOwn(object, key)).length > 1)
    if (inModel === 1 || (inModel === 0 && !meet())) for (const key of spellings) columns.set(key, spellings[0])
  }
  return columns
}

/** The model's columns that the first rows lack, since they may yet come. If they lack all, they are not meant for it. */
function absentColumns(names: string[], model: Schema | undefined): string[] {
  const present = new Set(names.map(folded))
  const used = model?.named ? model.columns.filter(({kind}) => kind !== 'ignored').map(({name}) => name) : []
  const absent = used.filter((name) => !present.has(folded(name)))
  return absent.length < used.length ? absent : []
}

/** An unknown key that stands in place of a column. One that a row has beside that column is no other spelling of it. */
function misspelling(rows: Cell[][], table: TableLayout) {
  const {roles, kept = []} = table
  const keys = new Keys(table)
  const unknown = roles.filter(({name, kind}, column) => kind === 'ignored' && !kept.includes(column) && !keys.isExpected(name))
  return nearestPair(
    unknown.map(({name}) => name),
    (key) => {
      const place = keys.columnOf(key)
      const own = rows.filter((cells) => cells[place] !== undefined)
      return keys.features
        .filter((column) => own.every((cells) => cells[column] === undefined))
        .map((column) => roles[column].name)
    },
  )
}

function warnOfKeys(input: string, rows: Cell[][], table: TableLayout, absent: string[], {warnings}: Remarks): void {
  const pair = misspelling(rows, table)
  const lacking = (column: string) => `the first rows of ${input} lack the model's column ${quote(column)}`
  if (pair && absent.includes(pair.column))
    return void warnings.unshift(
      `${lacking(pair.column)}, and have the unknown key ${quote(pair.key)}; an absent value counts as missing`,
    )
  if (pair) warnings.unshift(`some of the first rows of ${input} have ${unknownBesideAbsent(pair)}`)
  if (absent.length > 0) warnings.unshift(`${lacking(absent[0])}; an absent value counts as missing`)
}

export const syntax: RecordSyntax = {
  describe(sample, options) {
    const {rows, facts} = sampleRows(sample, options.training, sampledRow)
    const model = schemaOf(options)
    const columns = columnsOfKeys(rows, model)
    const present = [...new Set([...columns.values(), ...(options.laterNames ?? [])])]
    const absent = absentColumns(present, model)
    const names = present.length + absent.length > 0 ? [...present, ...absent] : ['label']
    const places = new Map(names.map((name, place) => [name, place]))
    const cells = rows.map(({object, keys}) => {
      const own = Array<Cell>(names.length).fill(undefined)
      for (const key of keys) own[places.get(columns.get(key)!)!] ??= object[key]
      return own
    })
    const described = describeTable({...facts, names, width: names.length, rows: cells, unordered: true, ownNull: true}, options)
    if (model) warnOfKeys(sample.name, cells, described.table!, absent, described.remarks!)
    return described
  },

  createParser({table, training, copying, unknownNames}, encoder, {keeper}) {
    const {roles} = table!
    const keys = new Keys(table!)
    const respelled = new Set<string>()
    /** What training learns depends on which keys are one column, so it says so. */
    function noteSpelling(key: string): void {
      const {name} = roles[keys.columnOf(key)]
      if (name !== key && respelled.size < MOST_NOTED && !respelled.has(key)) {
        respelled.add(key)
        keeper.note(
          `the key ${quote(key)} is read as ${quote(name)}; to keep them apart, give the first row both, as null if need be`,
        )
      }
    }
    return (line, at) => {
      const object = objectIn(line)
      const cells = Array<Cell>(roles.length)
      const unplaced: string[] = []
      let count = 0
      for (const key in object) {
        const cell = object[key]
        if (!keys.put(cells, key, cell)) {
          if (cell !== null) unplaced.push(key)
        } else if (training && roles[count]?.name !== key) noteSpelling(key)
        count++
      }
      for (const key of unplaced) unknownNames?.add(key)
      if (training && unplaced.length > 0)
        throw new LineError(
          `the key ${quote(unplaced[0])} is not in the rows that the columns were detected from; correct it, or add it to the first row, as null if need be`,
          roles.length,
        )
      const doubt = !keeper.tally.warning && keys.doubtAbout(cells, unplaced)
      if (doubt) keeper.warn(encoder.placeOf(at), doubt)
      const repeated = copying ? undefined : repeatedKey(line, count)
      if (repeated !== undefined && keys.columnOf(repeated) >= 0)
        keeper.note(`the key ${quote(repeated)} occurs twice in a row; its last value is used`)
      encoder.add(cells, at)
    }
  },
}
