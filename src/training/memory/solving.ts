// The coordinator's side of one solve: it runs the rounds in short stretches, and between them reports and saves progress.
import type {SavedBlock} from '../../dataset/block.js'
import type {Status} from '../../solvers/solver.js'
import type {WorkerPool} from '../../workers/pool.js'
import type {MemoryJob} from './job.js'
import type {Problem} from './objective.js'
import type {SavedSolver} from './saved-solver.js'
import type {Checkpoint} from '../checkpoint.js'

export type Solved = Awaited<ReturnType<MemoryJob['finish']>> & {solver: Problem['settings']['solver']; reason?: string}

/** A checkpoint has one of the first kind per block, and then one of the second. */
type Part = {name: string; block: SavedBlock} | {solver: SavedSolver}

const STRETCH = {ms: 200, mostRounds: 1000}

async function blockHomes(pool: WorkerPool<MemoryJob>): Promise<Map<string, [rank: number, index: number]>> {
  return new Map((await pool.all('blockNames')).flatMap((names, rank) => names.map((name, index) => [name, [rank, index]])))
}

async function* snapshot(pool: WorkerPool<MemoryJob>): AsyncIterable<Part> {
  for (const [name, [rank, index]] of await blockHomes(pool)) yield {name, block: await pool.call(rank, 'saveBlock', index)}
  yield {solver: await pool.call(0, 'saveSolver')}
}

async function restore(pool: WorkerPool<MemoryJob>, parts: AsyncIterable<Part>): Promise<void> {
  const homes = await blockHomes(pool)
  for await (const part of parts) {
    if ('solver' in part) {
      await pool.all('restoreSolver', part.solver)
    } else {
      const [rank, index] = homes.get(part.name)!
      await pool.call(rank, 'restoreBlock', index, part.block)
    }
  }
}

/** Leaves the weights with the workers. How the rounds are cut into stretches has no effect on them. */
export async function solve(
  pool: WorkerPool<MemoryJob>,
  problem: Problem,
  {checkpoint, step}: {checkpoint: Checkpoint; step: string},
  onStretch: (trace: (Status & {ago: number})[]) => void,
): Promise<Solved> {
  await pool.all('begin', problem)
  const saved = checkpoint.stateOf<Part>(step)
  if (saved) await restore(pool, saved)
  for (let rounds = 1; ;) {
    const started = performance.now()
    const [trace] = await pool.all('advance', rounds)
    onStretch(trace)
    if (trace.at(-1)!.done) break
    rounds = Math.min(4 * rounds, STRETCH.mostRounds, Math.ceil((rounds * STRETCH.ms) / (performance.now() - started)))
    if (checkpoint.due) await checkpoint.save(step, snapshot(pool))
  }
  return {...(await pool.all('finish'))[0], solver: problem.settings.solver}
}
