// The coordinator's side of one solve: it runs the rounds in short stretches, and between them reports and saves progress.
import type {SavedBlock} from '../dataset/block.js'
import type {Standing} from '../solvers/solver.js'
import type {Team} from '../transport/team.js'
import type {BatchJob, Problem, SavedSolver} from './batch-job.js'
import type {Journal} from './journal.js'

export type Solved = Awaited<ReturnType<BatchJob['finish']>> & {solver: Problem['settings']['solver']}

/** A checkpoint has one of the first kind per block, and then one of the second. */
type Part = {name: string; block: SavedBlock} | {solver: SavedSolver}

const STRETCH = {ms: 200, mostRounds: 1000}

async function blockHomes(team: Team<BatchJob>): Promise<Map<string, [rank: number, index: number]>> {
  return new Map((await team.all('blockNames')).flatMap((names, rank) => names.map((name, index) => [name, [rank, index]])))
}

async function* snapshot(team: Team<BatchJob>): AsyncIterable<Part> {
  for (const [name, [rank, index]] of await blockHomes(team)) yield {name, block: await team.call(rank, 'saveBlock', index)}
  yield {solver: await team.call(0, 'saveSolver')}
}

async function restore(team: Team<BatchJob>, parts: AsyncIterable<Part>): Promise<void> {
  const homes = await blockHomes(team)
  for await (const part of parts) {
    if ('solver' in part) {
      await team.all('restoreSolver', part.solver)
    } else {
      const [rank, index] = homes.get(part.name)!
      await team.call(rank, 'restoreBlock', index, part.block)
    }
  }
}

/** Leaves the weights with the workers. How the rounds are cut into stretches has no effect on them. */
export async function solve(
  team: Team<BatchJob>,
  problem: Problem,
  {journal, step}: {journal: Journal; step: string},
  onStretch: (trace: (Standing & {ago: number})[]) => void,
): Promise<Solved> {
  await team.all('begin', problem)
  const saved = journal.stateOf<Part>(step)
  if (saved) await restore(team, saved)
  for (let rounds = 1; ;) {
    const started = performance.now()
    const [trace] = await team.all('advance', rounds)
    onStretch(trace)
    if (trace.at(-1)!.done) break
    rounds = Math.min(4 * rounds, STRETCH.mostRounds, Math.ceil((rounds * STRETCH.ms) / (performance.now() - started)))
    if (journal.due) await journal.save(step, snapshot(team))
  }
  return {...(await team.all('finish'))[0], solver: problem.settings.solver}
}
