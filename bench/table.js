// A row of the table is {job, peer, figures, ratio, quality}, with all but the job optional.
// Every ratio is our figure divided by the other's.

export const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length)

export const percent = (share) => `${(100 * share).toFixed(1)}%`

/** Times compare like with like only if our objective is within 0.1% of the peer's, or better, so any other is pointed out. */
export function objectives(ours, theirs) {
  const remark = ours <= theirs + 0.001 * Math.abs(theirs) ? '' : ', **over 0.1% worse**'
  return `${ours.toPrecision(7)} / ${theirs.toPrecision(7)}${remark}`
}

export const timeRow = (job, peer, ours, theirs, quality) => ({
  job,
  peer,
  figures: `${ours.toFixed(2)} / ${theirs.toFixed(2)} s`,
  ratio: ours / theirs,
  quality,
})

/** Follows the row for the time of the same two runs. */
export const memoryRow = (ours, theirs) => ({
  job: '… its peak memory',
  figures: `${(ours.bytes / 1e6).toFixed(0)} / ${(theirs.bytes / 1e6).toFixed(0)} MB`,
  ratio: ours.bytes / theirs.bytes,
})

const line = (cells) => `| ${cells.map((cell) => cell ?? '').join(' | ')} |`
const HEADINGS = ['Job', 'Against', 'halfspace / other', 'Ratio', 'Quality']

export const heading = `${line(HEADINGS)}\n${line(HEADINGS.map(() => '---'))}`

export const rowText = ({job, peer, figures, ratio, quality}) =>
  line([job, peer, figures, ratio < 0.1 ? ratio.toPrecision(2) : ratio?.toFixed(2), quality])
