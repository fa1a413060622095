// Tells from the raw arguments how many workers to start before the command line has loaded. A wrong guess costs only time.
import {statSync} from 'node:fs'
import {attempt} from '../util/errors.js'
import {BYTES_PER_WORKER, workersFor} from '../workers/count.js'

/** The most workers to start early. Each start costs this process a few milliseconds, and the workers may not be needed. */
const MOST_EARLY = 4
const PLACES_WORKERS = /^(--(workers|master|blocks|help)(=|$)|-h$)/

/** The first file that the arguments name is taken to be the data. */
export function guessWorkers([command, ...words]: string[]): number {
  if (command !== 'train') return 0
  const stated = /(?:^| )--workers[ =](\d+)(?: |$)/.exec(words.join(' '))?.[1]
  if (words.some((word) => PLACES_WORKERS.test(word) && !(stated && word.startsWith('--workers')))) return 0
  if (stated) return Math.min(MOST_EARLY, Number(stated))
  const size =
    words.map((word) => attempt(() => statSync(word, {throwIfNoEntry: false}))).find((status) => status?.isFile())?.size ?? 0
  return size < BYTES_PER_WORKER ? 0 : Math.min(MOST_EARLY, workersFor(size))
}
