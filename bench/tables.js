// The comparisons on tables and raw text. Each section yields rows of the table.
import {inTurn, measure} from './measure.js'
import {evaluate, runPython, train} from './peers.js'
import {PUBLISHED} from './published-tables.js'
import {cached, workload} from './setup.js'
import {percent, timeRow} from './table.js'

const CLICKS_COSTS = [0.01, 0.1]

const peer = (...args) => runPython('tables.py', ...args)

const generated = (name, ...args) =>
  cached(name, (path) => measure([process.execPath, 'bench/make-click-table.js', path, ...args]))

/** Needs HALFSPACE_PUBLIC_DATA. The accuracy is that of the printed flags, over five folds of another seed. */
export async function* publishedTables(runs) {
  const folder = process.env.HALFSPACE_PUBLIC_DATA
  if (!folder) return void console.error('the published tables are left out, since HALFSPACE_PUBLIC_DATA is not set')
  for (const [name, label, reference] of PUBLISHED) {
    const given = [`${folder}/tables/${name}`, ...(label ? ['--label-column', label] : [])]
    const [ours] = await inTurn(runs, () => train(...given, '--auto'))
    const {value} = (await train(...given, ...ours.result.autoFlags, '--folds', 5, '--seed', 2)).result.crossValidation
    yield {
      job: `\`--auto\` on ${name}`,
      peer: 'scikit-learn',
      figures: `${ours.seconds.toFixed(2)} s`,
      quality: `${percent(value)} / ${percent(reference)}`,
    }
  }
}

export async function* rawText(runs) {
  const [data, test] = ['train.txt', 'test.txt'].map((part) => workload('topics', 1, part))
  const [ours] = await inTurn(runs, () => train(data, '--loss', 'squared-hinge'))
  const {accuracy} = await evaluate(test)
  for (const [name, command] of Object.entries({'scikit-learn': 'tfidf', fastText: 'fasttext'})) {
    const theirs = await peer(command, data, test)
    const quality = `${percent(accuracy)} / ${percent(theirs.accuracy)}`
    yield timeRow('Train topics as raw text', name, ours.seconds, theirs.total, quality)
  }
}

export async function* clickTable(runs) {
  const [data, test] = [await generated('click-table.csv'), await generated('click-table.test.csv', 100_000, 2)]
  for (const c of CLICKS_COSTS) {
    const [ours] = await inTurn(runs, () => train(data, '--loss', 'logistic', '-c', c))
    const [{logLoss}, theirs] = [await evaluate(test), await peer('clicks', data, test, c)]
    const quality = `log loss ${logLoss.toFixed(5)} / ${theirs.logLoss.toFixed(5)}`
    const job = `Train a click table of a million rows, \`-c ${c}\``
    yield timeRow(job, 'Polars and scikit-learn', ours.seconds, theirs.total, quality)
  }
}

/** Our time is `seconds.load`: from the open input to rows that are ready to train on, with the start of the workers. */
export async function* loadingTables(runs) {
  const csv = workload('sensors', 1, 'train.csv')
  const cases = [['as CSV', csv, 'csv']]
  for (const codec of ['snappy', 'zstd'])
    cases.push([
      `as Parquet, ${codec}`,
      await cached(`sensors.${codec}.parquet`, (path) => peer('to_parquet', csv, path, codec)),
      'parquet',
    ])
  for (const [form, data, format] of cases) {
    const [ours, theirs] = await inTurn(
      runs,
      async () => (await train(data, '--iterations', 1, '--tolerance', 0)).result.seconds,
      () => peer(format, data),
    )
    yield timeRow(`Load sensors ${form}`, `polars.read_${format}`, ours.load, theirs.total)
  }
}
