// Line ends in bytes. LF, CRLF and a lone CR each end a line.

export const LF = 10
export const CR = 13
export const MAX_LINE_BYTES = 256 * 2 ** 20
export const LINE_TOO_LONG = 'the line is longer than the limit of 256 MiB'

const STRIDE = 4096

/** The place of the first LF or CR at or after `from`, or -1. It looks no further than it must for the one that is absent. */
export function findLineEnd(text: Buffer, from: number): number {
  for (let start = from; start < text.length; start += STRIDE) {
    const stretch = text.subarray(start, start + STRIDE)
    const lf = stretch.indexOf(LF)
    const cr = stretch.indexOf(CR)
    if (lf >= 0 || cr >= 0) return start + (lf < 0 || (cr >= 0 && cr < lf) ? cr : lf)
  }
  return -1
}

/** The place after the line end at `end`. */
export const afterLineEnd = (text: Buffer, end: number) => end + (text[end] === CR && text[end + 1] === LF ? 2 : 1)

/** Whether text that starts at a line's start has a line with no bytes. */
export const hasEmptyLine = (text: Buffer) =>
  text[0] === LF || text[0] === CR || ['\n\n', '\n\r', '\r\r'].some((pair) => text.includes(pair))

/** The number of line ends that start in the text, given the byte before it. */
export function countLines(text: Buffer, before = 0): number {
  let count = 0
  for (let at = text.indexOf(CR); at >= 0; at = text.indexOf(CR, at + 1)) count++
  for (let at = text.indexOf(LF); at >= 0; at = text.indexOf(LF, at + 1)) if ((at > 0 ? text[at - 1] : before) !== CR) count++
  return count
}

/** The place that lies so many lines after `from`, or `to` if the text ends first. */
export function afterLines(text: Buffer, count: number, from = 0, to = text.length): number {
  let at = from
  for (let left = count; left > 0 && at < to; left--) {
    const end = findLineEnd(text, at)
    at = end < 0 ? to : afterLineEnd(text, end)
  }
  return Math.min(at, to)
}
