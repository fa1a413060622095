// Weka's ARFF, dense and sparse. The declared types hold, and the last attribute is the label.
import {isHashed, type Schema} from '../../../model/pipeline.js'
import {DataError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {InputSample} from '../format.js'
import {describeTable} from '../tables/describe.js'
import {schemaOf} from '../tables/schema.js'
import type {Remarks, Role} from '../tables/types.js'
import {LineError} from '../tokens.js'
import type {Layout, ReadOptions} from '../types.js'
import {dateOrderOf, type Declaration, findHeader, HeaderReader, keywordOf, MOST_HEADER_BYTES} from './arff-header.js'
import {cutOutsideHeaders} from './arff-pieces.js'
import {RowParser} from './arff-rows.js'
import {earlierSpelling, isBlank} from './arff-tokens.js'
import {type RecordSyntax, sampleRows, withoutMark} from './record-format.js'

const DATA_LINE = /^[^\S\r\n]*@data\b.*/im
const MOST_SAMPLED_CELLS = 2 ** 21

function hasRows(text: string): boolean {
  const data = DATA_LINE.exec(text)
  return data !== null && /^[^\S\r\n]*[^\s%]/m.test(text.slice(data.index + data[0].length))
}

/** The start of the input, with all of its header and some rows. */
async function startOf(sample: InputSample): Promise<string> {
  let {head} = sample
  while (!sample.whole && head.length < MOST_HEADER_BYTES && !hasRows(head.toString())) {
    const longer = await sample.longer?.(2 * head.length)
    if (!longer || longer.length === head.length) break
    head = longer
  }
  return head.toString()
}

const spellingOf = (schema?: Schema) => (schema?.columns.some(isHashed) && !schema.spelling ? earlierSpelling : String)

function attributesIn(header: string, input: string, options: ReadOptions): Declaration[] {
  const reader = new HeaderReader()
  const spelled = spellingOf(schemaOf(options))
  header.split(/\r\n?|\n/).forEach((line, k) => {
    try {
      if (!isBlank(line) && !keywordOf(line))
        throw new LineError(`expected @relation, @attribute or @data on a line of its own, found ${quote(line)}`)
      const attribute = reader.read(spelled(withoutMark(line)))
      if (attribute?.relational && !options.copying)
        throw new LineError(`expected an attribute that is numeric, nominal, a string or a date, found ${quote(line)}`)
    } catch (error) {
      throw error instanceof LineError ? new DataError(`${input}, line ${k + 1}: ${error.message}`) : error
    }
  })
  if (reader.attributes.length === 0) throw new DataError(`${input} declares no @attribute`)
  return reader.attributes
}

function remarksOn(attributes: Declaration[], input: string, {training}: ReadOptions): Remarks {
  const weighted = training ? attributes.find(({weight}) => weight !== 1) : undefined
  const notes = weighted ? [`the weights of attributes, such as ${quote(weighted.name)} in ${input}, are not used`] : []
  return {notes, warnings: []}
}

/** A later header must declare the first one's attributes. Its rows are copied under the first, which must then cover them. */
function checkAgainstFirst(own: Declaration, first: Declaration | undefined, line: string, {copying}: Layout, role?: Role): void {
  if (own.name !== first?.name || own.type !== first.type)
    throw new LineError(`${quote(line)} is not the attribute that the first part has here`)
  if (role?.kind === 'date' && dateOrderOf(own) !== dateOrderOf(first))
    throw new LineError(`${quote(line)} has day and month in another order than the first part; give all parts the same pattern`)
  const known = new Set(first.values)
  if (copying && (own.pattern !== first.pattern || own.values?.some((value) => !known.has(value))))
    throw new LineError(`${quote(line)} allows values that the first part's header does not; give all parts the same header`)
}

export const syntax: RecordSyntax = {
  keepsBlanks: true,
  takesBlanks: () => true,
  cut: cutOutsideHeaders,

  async describe(sample, options) {
    const text = await startOf(sample)
    const data = DATA_LINE.exec(text)
    if (!data) throw new DataError(`${sample.name} has no @data line${sample.whole ? '' : ' near its start'}`)
    const rowsAt = data.index + data[0].length
    const attributes = attributesIn(text.slice(0, rowsAt), sample.name, options)

    const parser = new RowParser(attributes, !options.copying)
    const spelled = spellingOf(schemaOf(options))
    let [sparse, weighted, cellsLeft] = [false, false, MOST_SAMPLED_CELLS]
    const {rows, facts} = sampleRows({...sample, head: Buffer.from(text.slice(rowsAt))}, options.training, (line) => {
      if (isBlank(line) || keywordOf(line) || (cellsLeft -= attributes.length) < 0) return undefined
      const row = parser.read(spelled(line))
      sparse ||= row.sparse
      weighted ||= row.weight !== undefined
      return row.cells
    })
    const [names, declared] = [attributes.map(({name}) => name), attributes.map(({type}) => type)]
    const dateOrders = attributes.map(dateOrderOf)
    const described = describeTable(
      {...facts, names, declared, dateOrders, width: names.length, rows, label: names.length - 1, sparse, ownNull: true},
      options,
      remarksOn(attributes, sample.name, options),
    )
    return {...described, attributes, weighted: described.weighted || weighted || undefined}
  },

  createParser(layout, encoder, context) {
    const attributes = layout.attributes as Declaration[]
    const {schema, roles} = layout.table!
    const parser = new RowParser(attributes, !layout.copying)
    const spelled = spellingOf(schema)
    if (layout.keep) encoder.keptNull = '?'
    let header: HeaderReader | undefined
    let headers = 0
    /** The lines to come that have been looked at: those of `header`, or else rows. */
    let linesKnown = 0
    /** An attribute whose first value, which sparse rows leave out, is another in the last header than in the first. */
    let reordered: {name: string; path: string} | undefined

    function readHeaderLine(line: string, at: number, own: HeaderReader): 'header' | 'skipped' {
      const attribute = own.read(spelled(line))
      const first = attributes.at(own.attributes.length - 1)
      if (attribute) checkAgainstFirst(attribute, first, line, layout, roles[own.attributes.length - 1])
      if (attribute && attribute.values?.[0] !== first!.values?.[0])
        reordered = {name: attribute.name, path: encoder.placeOf(at).path}
      if (linesKnown === 0 && own.attributes.length < attributes.length)
        throw new LineError(`this header lacks the first part's attribute ${quote(attributes[own.attributes.length].name)}`)
      return headers === 1 ? 'header' : 'skipped'
    }

    return (line, at) => {
      if (linesKnown > 0) linesKnown--
      else if (header || line.includes('@')) {
        const found = findHeader(line, context.linesAhead())
        linesKnown = found.lines
        header = found.isHeader ? new HeaderReader() : undefined
        if (header) [headers, reordered] = [headers + 1, undefined]
      }
      if (isBlank(line)) return 'skipped'
      if (header) return readHeaderLine(line, at, header)
      const {cells, weight, sparse} = parser.read(spelled(line))
      if (sparse && reordered && reordered.path === encoder.placeOf(at).path)
        throw new LineError(
          `a sparse row leaves out the first value of ${quote(reordered.name)}, which is another in this part than in the first; give all parts the same header`,
        )
      if (weight !== undefined && (layout.training || layout.readsWeights) && !layout.weighted)
        throw new LineError('this row has a weight, but the first rows have none; add {1} to the first row')
      encoder.add(cells, at, weight)
    }
  },
}
