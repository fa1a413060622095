// Copies the rows of an input to their parts, a piece at a time.
import type {LineVisitor, RowCopier} from '../../format/data/format.js'
import type {Input} from '../../format/data/input.js'
import {CR, LF} from '../../format/data/lines.js'
import {readBatches} from '../../format/data/read.js'
import {RowHashes} from '../../format/data/row-hashes.js'
import type {Piece} from '../../format/data/types.js'
import type {Output} from '../../io/output.js'
import type {Observer} from '../../util/observer.js'
import type {Repeats} from './repeats.js'
import type {Sampler} from './samplers.js'

export interface Copying {
  sampler: Sampler
  outputs: Output[]
  repeats: Repeats
  observer: Observer
}

/** The length of a line without its line end. */
function contentLength(line: Buffer): number {
  let {length} = line
  while (length > 0 && (line[length - 1] === LF || line[length - 1] === CR)) length--
  return length
}

/** Copies each row's lines to its part, and the first header to all. Returns the number of rows in each part. */
export async function copyLines(input: Input, {sampler, outputs, repeats, observer}: Copying): Promise<number[]> {
  const parts = outputs.map(() => ({rows: 0, lines: [] as Buffer[]}))
  // A row's key is known only with its batch, so the lines of a piece wait for that.
  const waiting = {lines: [] as Buffer[], offsets: [] as number[]}
  const hashes = new RowHashes(1)
  let headerPath: string | undefined
  let isAboveRows = true
  const ended = (line: Buffer) => (contentLength(line) < line.length ? line : Buffer.concat([line, Buffer.of(LF)]))
  const visitorFor =
    ({path}: Piece): LineVisitor =>
    (line, offset, kind) => {
      if (typeof kind === 'number') {
        isAboveRows = false
        waiting.lines.push(line)
        waiting.offsets.push(offset)
      } else if (kind === 'header' && isAboveRows && (headerPath ??= path) === path)
        for (const part of parts) part.lines.push(ended(line))
    }
  for await (const {piece, batch} of readBatches(input, 'splitting', observer, visitorFor)) {
    const offsets = waiting.offsets.splice(0)
    waiting.lines.splice(0).forEach((line, row) => {
      const part = sampler({label: batch.labels[row], key: batch.keys?.[row], path: piece.path, offset: offsets[row]})
      repeats.add(hashes.add(0, line, 0, contentLength(line)).take(0), part)
      parts[part].lines.push(ended(line))
      parts[part].rows++
    })
    await Promise.all(parts.map(({lines}, i) => outputs[i].write(Buffer.concat(lines.splice(0)))))
  }
  return parts.map(({rows}) => rows)
}

/** The same for a format whose rows are not lines. */
export async function copyRows(
  input: Input,
  copier: RowCopier,
  {sampler, outputs, repeats, observer}: Copying,
): Promise<number[]> {
  const counts = outputs.map(() => 0)
  const offsets: number[] = []
  const visitor: LineVisitor = (_, offset) => void offsets.push(offset)
  for await (const {piece, batch} of readBatches(input, 'splitting', observer, () => visitor)) {
    const chosen = outputs.map((): number[] => [])
    offsets.splice(0).forEach((offset, row) => {
      const part = sampler({label: batch.labels[row], key: batch.keys?.[row], path: piece.path, offset})
      chosen[part].push(offset)
      counts[part]++
    })
    const bytes = await copier.copy(piece, chosen, repeats.add)
    await Promise.all(outputs.map((output, part) => output.write(bytes[part])))
  }
  for (const [part, output] of outputs.entries()) await output.write(await copier.finish(part))
  return counts
}
