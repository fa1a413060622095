// The coordinator's part in loading: how many workers to use, and which block gets which piece.
// For a given number of blocks the deal depends only on the input, never on the workers or on timing.
import {availableParallelism} from 'node:os'
import type {Deal, LoadPlan} from '../dataset/loader.js'
import {type Input, PIECE_BYTES} from '../format/data/input.js'
import {settleTallies, type Tally} from '../format/data/tally.js'
import type {Piece} from '../format/data/types.js'
import {breathe, type Observer} from '../observer.js'
import type {Team} from '../transport/team.js'
import type {BatchJob} from './batch-job.js'

/** Below this much text each, starting workers and merging cost more than they save. */
const BYTES_PER_WORKER = 24 * 2 ** 20
/** With this many pieces a block, dealing whole pieces keeps blocks near equal. With fewer, rows are dealt. */
const PIECES_PER_BLOCK = 8
const MOST_IMBALANCE = 1.25
const PIECES_PER_CALL = 32
const CALLS_IN_FLIGHT = 2

/** The default number of child processes, and the input again, since finding it may read ahead in a stream. */
export async function defaultWorkers(input: Input): Promise<[number, Input]> {
  const cores = availableParallelism()
  const forBytes = (bytes: number) =>
    Math.min(cores, bytes / BYTES_PER_WORKER) < 2 ? 0 : Math.min(cores, Math.floor(bytes / BYTES_PER_WORKER))
  if (input.bytes !== undefined) return [forBytes(input.bytes), input]
  const rest = (input.pieces() as AsyncIterable<Piece>)[Symbol.asyncIterator]()
  const head: Piece[] = []
  let bytes = 0
  while (bytes < 2 * BYTES_PER_WORKER) {
    const next = await rest.next()
    if (next.done) break
    head.push(next.value)
    bytes += 'text' in next.value ? next.value.text.length : 0
  }
  async function* pieces() {
    while (head.length > 0) yield head.shift()!
    yield* {[Symbol.asyncIterator]: () => rest}
  }
  return [forBytes(bytes) > 0 ? cores : 0, {...input, pieces}]
}

/** Hands out all pieces, or stops at a fault. The rows of the first `shared` pieces go round the blocks. */
async function deal(team: Team<BatchJob>, input: Input, blocks: number, shared: number, observer: Observer): Promise<void> {
  const queues = Array.from({length: team.size}, () => ({deals: [] as Deal[], calls: [] as Promise<boolean>[]}))
  let sound = true
  const send = async (rank: number, inFlight: number) => {
    const {deals, calls} = queues[rank]
    const call = team.call(rank, 'take', deals.splice(0))
    // A failure is reported when the call's turn comes to be awaited.
    call.catch(() => {})
    calls.push(call)
    while (calls.length > inFlight) sound = (await calls.shift()!) && sound
  }
  try {
    for await (const piece of input.pieces()) {
      const block = piece.index < shared ? undefined : piece.index % blocks
      for (const rank of block === undefined ? queues.keys() : [block % team.size]) {
        if (queues[rank].deals.push({piece, block}) < PIECES_PER_CALL) continue
        await send(rank, CALLS_IN_FLIGHT)
        observer.onProgress?.({
          stage: 'loading',
          fraction: input.fractionRead(),
          detail: `${Math.round((piece.index * PIECE_BYTES) / 1e6)} MB`,
        })
        await breathe(observer)
      }
      if (!sound) break
    }
  } finally {
    await Promise.all(queues.map((_, rank) => send(rank, 0)))
  }
}

/** Loads the input into the workers' blocks, and gives the tally of all of it. */
export async function load(team: Team<BatchJob>, input: Input, plan: LoadPlan, observer: Observer): Promise<Tally> {
  const loadSharing = async (shared: number) => {
    await team.all('startLoading', plan)
    await deal(team, input, plan.blocks, shared, observer)
    const reports = await team.all('report')
    const rows = reports.flatMap(({blockRows}) => blockRows)
    const even = rows.reduce((a, b) => Math.max(a, b)) <= MOST_IMBALANCE * rows.reduce((a, b) => Math.min(a, b)) + 1
    return {
      tally: settleTallies(
        reports.map(({tally}) => tally),
        plan.layout,
      ),
      even,
    }
  }
  const enough = PIECES_PER_BLOCK * plan.blocks
  if (plan.blocks === 1) return (await loadSharing(0)).tally
  if (input.bytes === undefined) return (await loadSharing(enough)).tally
  const byPieces = input.bytes >= enough * PIECE_BYTES ? await loadSharing(0) : undefined
  return (byPieces?.even ? byPieces : await loadSharing(Infinity)).tally
}
