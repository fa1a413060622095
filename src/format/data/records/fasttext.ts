// fastText's lines: `__label__x` and text. They are a table of two columns, `label` and `text`.
import {describeTable} from '../tables/describe.js'
import {LineError, severalLabels} from '../tokens.js'
import {type RecordSyntax, sampleRows} from './record-format.js'

const PREFIX = '__label__'
const LABEL = /(?<=^|\s)__label__\S*/g
const NEXT_LABEL = /[,;|]?__label__/

function cellsIn(line: string): [label: string, text: string] {
  const end = line.indexOf(' ')
  const isUsual = end > 0 && line.lastIndexOf(PREFIX) === 0 && !/[\t,]/.test(line.slice(0, end))
  if (isUsual) return [line.slice(PREFIX.length, end), line.slice(end + 1)]
  const words = line.match(LABEL) ?? [PREFIX]
  // Some tools put a comma after a label, or join several without a blank.
  const labels = words.flatMap((word) => word.replace(/,$/, '').split(NEXT_LABEL).slice(1))
  if (labels.some((label) => label !== labels[0])) throw new LineError(severalLabels(words.join(' ')))
  return [labels[0], line.replaceAll(LABEL, '')]
}

export const syntax: RecordSyntax = {
  describe(sample, options) {
    const {rows, facts} = sampleRows(sample, false, (line) => cellsIn(line.trim()))
    const textName = options.pipeline?.schema.columns.filter(({kind}) => kind === 'text') ?? []
    const names = ['label', textName.length === 1 ? textName[0].name : 'text']
    const described = describeTable(
      {...facts, names, width: 2, rows, label: 0, declared: [undefined, 'text'], ownNull: true},
      options,
    )
    if (!options.pipeline) described.table!.schema.bareText = true
    return described
  },

  // A blank line among bare lines gets its prediction, so that the two files stay in step.
  takesBlanks: ({labels, pipeline, sampledClasses}) => labels === 'optional' && pipeline !== undefined && sampledClasses === 0,

  createParser({copying, labels, table}, encoder) {
    const readsNoCell = copying && labels === 'optional' && !table!.roles.some(({key}) => key)
    return (line, at) => encoder.add(readsNoCell ? [] : cellsIn(line), at)
  },
}
