// The coordinator's side of one pass of ftrl over the input: it deals pieces in steps, and between them may save progress.
import type {Input} from '../format/data/input.js'
import {settleTallies} from '../format/data/tally.js'
import type {Piece} from '../format/data/types.js'
import type {FtrlJob, Pass, Position, Standing} from '../solvers/ftrl/job.js'
import type {Team} from '../transport/team.js'
import type {StreamLabels} from './stream-labels.js'

export interface Stream {
  team: Team<FtrlJob>
  input: Input
  shards: number
  labels: StreamLabels
}

export interface PassListener {
  onStep(position: Position): void
  /** Asked after each step. The pause is given the position once the workers have caught up, and they wait for it. */
  wantsPause?(): ((position: Position) => Promise<void>) | undefined
}

const PIECES_PER_PARSER = 16
const STEPS_IN_FLIGHT = 3

/** Deals all pieces, or stops at a fault or a label that will not do. With fewer shards than workers, the rest parse. */
async function feed({team, input, shards, labels}: Stream, listener: PassListener): Promise<void> {
  const firstParser = shards < team.size ? shards : 0
  const parsers = team.size - firstParser
  const steps: Promise<Standing[]>[] = []
  const pieces: Piece[] = []
  let sound = true
  let position!: Position
  const dispatch = async (inFlight: number) => {
    const shares = pieces.splice(0).map((piece) => ({parser: firstParser + (piece.index % parsers), piece}))
    const sharesFor = (rank: number) => shares.map((share) => (share.parser === rank ? share : {parser: share.parser}))
    const step = Promise.all(Array.from({length: team.size}, (_, rank) => team.call(rank, 'step', sharesFor(rank))))
    // A failure is reported when the step's turn comes to be awaited.
    step.catch(() => {})
    steps.push(step)
    while (steps.length > inFlight) {
      const standings = await steps.shift()!
      sound &&=
        !standings.some(({faulty}) => faulty) && !labels.objection([...new Set(standings.flatMap((standing) => standing.labels))])
      listener.onStep((position = standings[0].position))
    }
  }
  for await (const piece of input.pieces()) {
    if (pieces.push(piece) < PIECES_PER_PARSER * parsers) continue
    const pause = listener.wantsPause?.()
    await dispatch(pause ? 0 : STEPS_IN_FLIGHT)
    if (!sound) break
    await pause?.(position)
  }
  await dispatch(0)
}

/** Gives what worker 0 gathered, with the tally and the digests of all. */
export async function runPass(stream: Stream, pass: Pass, listener: PassListener) {
  await stream.team.all('startPass', pass)
  await feed(stream, listener)
  const ends = await stream.team.all('endPass')
  const tally = settleTallies(
    ends.map((end) => end.tally),
    stream.input.layout,
  )
  return {...ends[0], tally, digests: ends.flatMap(({digests}) => digests).sort()}
}
