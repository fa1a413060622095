// A worker's part in FTRL. It parses pieces into shard batches for all shards, and learns from the shard batches of its own.
// Shard s belongs to worker s mod the number of workers. Partial scores are summed in shard order.
import {createHash, type Hash} from 'node:crypto'

import type {Scale} from '../../dataset/scaling.js'
import {HalfspaceError} from '../../util/errors.js'
import {RowReader} from '../../features/row-reader.js'
import type {Tally} from '../../format/data/tally.js'
import type {Layout, Piece} from '../../format/data/types.js'
import {yieldToEventLoop} from '../../util/observer.js'
import {BlockSum} from '../../transport/block-sum.js'
import type {WorkerContext} from '../../workers/job.js'
import {noRows, toShardBatches} from '../../solvers/ftrl/shard-batch.js'
import {Scales} from '../../solvers/ftrl/scales.js'
import type {FtrlSettings} from '../../solvers/ftrl/settings.js'
import {type OpenRows, Shard, type StateChunk} from '../../solvers/ftrl/shard.js'
import {RowOrder} from './row-order.js'

export interface FtrlPlan {
  settings: FtrlSettings & {scale?: Scale}
  layout: Layout
  shards: number
  positive: string
  /** The value of the constant feature. */
  bias: number
}

/** The rows of a pass whose batches have ended, with their Σ c·loss and Σ c. */
export interface Position {
  rows: number
  loss: number
  /** Σ c. Checkpoints store it under this name. */
  mass: number
}

/** One reading of the input. A scan only gathers statistics. A scoring pass gives every row a cost of 0, and gathers the scores. */
export interface Pass {
  kind: 'scan' | 'learn' | 'score'
  /** A row's loss is multiplied by its class's cost, by the cost at its index, and by any weight that the row carries. */
  classCosts: number[]
  rowCosts?: Float64Array
  /** Where to resume an earlier pass. */
  from?: Position
  /** Whether a scan also hashes the rows. */
  digests?: boolean
}

/** Per piece: from a scan, 1 for each positive row, and the rows' own weights; from a scoring pass, the scores. */
interface Gathered {
  targets: Uint8Array[]
  weights: Float64Array[]
  scores: Float64Array[]
}

/** A piece of a step. Only its parser gets the piece itself. */
export interface Share {
  parser: number
  piece?: Piece
}

export interface Status {
  /** Only worker 0 is sure to know this. */
  position: Position
  labels: string[]
  faulty: boolean
}

export class FtrlJob {
  private plan!: FtrlPlan
  private reader!: RowReader
  private sum!: BlockSum
  private shards: Shard[] = []
  private scales: Scales[] = []
  private pass!: Pass
  private gathered!: Gathered
  private digests: Hash[] = []
  /** From a scan, the keys of the pieces that were parsed here. */
  private keys: [piece: number, keys: Float64Array][] = []
  private rows = 0
  private order!: RowOrder
  private lastStep: Promise<unknown> = Promise.resolve()

  constructor(private readonly context: WorkerContext) {}

  start(plan: FtrlPlan): void {
    const {transport} = this.context
    const owners = Array.from({length: plan.shards}, (_, shard) => shard % transport.size)
    const {scale} = plan.settings
    this.plan = plan
    this.shards = owners.flatMap((owner, shard) =>
      owner === transport.rank
        ? new Shard(plan.settings, shard === 0 ? plan.bias : 0, scale !== undefined || plan.shards > transport.size)
        : [],
    )
    if (scale) this.scales = this.shards.map(() => new Scales(scale))
    // Workers that only parse take no part in sums.
    const size = Math.min(transport.size, plan.shards)
    this.sum = new BlockSum(
      {rank: transport.rank, size, send: transport.send.bind(transport), receive: transport.receive.bind(transport)},
      owners,
    )
  }

  restore(shard: number, ids: BigInt64Array, state: StateChunk['state']): void {
    this.own(shard).restore(ids, state)
  }

  /** Forgets all that was learnt, and gives the constant feature this z and n. */
  reset({z, n}: {z: number; n: number}): void {
    for (const {kernel} of this.shards) kernel.clear()
    if (this.context.transport.rank === 0) this.shards[0].kernel.setCell(0, 0, z, n, true)
  }

  async startPass(pass: Pass): Promise<void> {
    this.reader = await RowReader.create(this.plan.layout)
    this.pass = pass
    this.rows = 0
    this.keys = []
    this.order = new RowOrder()
    this.gathered = {targets: [], weights: [], scores: []}
    this.digests = pass.digests ? this.shards.map(() => createHash('sha256')) : []
    for (const {kernel} of this.shards) [kernel.loss.value, kernel.weightSum.value] = [pass.from?.loss ?? 0, pass.from?.mass ?? 0]
  }

  /** Steps may be called ahead; they run one after another. */
  step(shares: Share[]): Promise<Status> {
    const step = this.lastStep.then(() => this.runStep(shares))
    this.lastStep = step
    return step
  }

  /** Only worker 0 is sure to know the position, and only it gathers. Each digest starts with its shard's number. */
  endPass(): {position: Position; tally: Tally; digests: string[]; followsLabel: boolean} & Gathered {
    const {rank, size} = this.context.transport
    for (const {kernel} of this.shards) kernel.endBatch()
    const digests = this.digests.map((hash, k) => `${rank + k * size} ${hash.digest('hex')}`)
    return {position: this.position(), tally: this.reader.tally, digests, followsLabel: this.order.followsLabel, ...this.gathered}
  }

  takePieceKeys(): [piece: number, keys: Float64Array][] {
    return this.keys.splice(0)
  }

  /** Ends the scan for `--scale`, given the weight of all rows. */
  finishScales(totalWeight: number): void {
    this.scales.forEach((scales, k) => scales.finish(this.shards[k].cells, totalWeight))
  }

  /** Up to `count` cells of a shard. The weights are for the features as they were read. */
  export(shard: number, first: number, count: number): StateChunk {
    const own = this.own(shard)
    const chunk = own.export(first, Math.min(count, own.cells - first))
    const {weights, state} = chunk
    for (let i = 0; i < weights.length; i++) if (!Number.isFinite(weights[i] + state.z[i] + state.n[i])) throw diverged()
    const divisors = this.scales[this.shards.indexOf(own)]?.divisors
    return divisors ? {...chunk, weights: chunk.weights.map((weight, i) => weight / divisors[first + i])} : chunk
  }

  private position(): Position {
    const kernel = this.shards.at(0)?.kernel
    // A resumed pass first skips the rows that were already learnt from, so until then the saved position counts.
    const rows = Math.max(this.pass.from?.rows ?? 0, this.rows - (this.rows % this.plan.settings.batchSize))
    return {rows, loss: (kernel?.loss.value as number) ?? 0, mass: (kernel?.weightSum.value as number) ?? 0}
  }

  private own(shard: number): Shard {
    return this.shards[Math.floor(shard / this.context.transport.size)]
  }

  private parse(piece: Piece): Uint8Array[] {
    const {positive, shards, settings} = this.plan
    const batch = this.reader.read(piece)
    // After a fault the steps continue without rows, so that no worker is left waiting.
    if (!batch) return Array.from({length: shards}, noRows)
    if (batch.keys && this.pass.kind === 'scan') this.keys.push([piece.index, batch.keys.slice()])
    const values = batch.values ?? (settings.scale ? new Float64Array(batch.idLow.length).fill(1) : null)
    return toShardBatches(
      {...batch, values},
      this.reader.tally.labels.findIndex(({label}) => label === positive),
      shards,
    )
  }

  private async runStep(shares: Share[]): Promise<Status> {
    const {transport} = this.context
    const sends: Promise<void>[] = []
    const arrivals = shares.map(({parser, piece}) => {
      if (!piece) return Promise.all(this.shards.map(() => transport.receive(parser)))
      const kept: Uint8Array[] = []
      this.parse(piece).forEach((shardBatch, shard) => {
        if (shard % transport.size === transport.rank) kept.push(shardBatch)
        else sends.push(transport.send(shard % transport.size, shardBatch))
      })
      return Promise.resolve(kept)
    })
    const [pieces] = await Promise.all([Promise.all(arrivals), ...sends])
    for (const shardBatches of this.shards.length > 0 ? pieces : []) await this.take(shardBatches)
    const {labels, fault} = this.reader.tally
    return {position: this.position(), labels: labels.map(({label}) => label), faulty: fault !== undefined}
  }

  /** Takes the same rows in each of this worker's shards. */
  private async take(shardBatches: Uint8Array[]): Promise<void> {
    const {shards, scales, pass} = this
    const opened = shards.map((shard, k) => shard.open(shardBatches[k]))
    const {targets, weights, costs, scores} = opened[0]
    for (let row = 0; row < costs.length; row++)
      costs[row] = pass.classCosts[targets[row]] * (pass.rowCosts ? (pass.rowCosts[this.rows + row] ?? 0) : 1)
    for (let row = 0; row < weights.length; row++) costs[row] *= weights[row]
    for (const other of opened.slice(1)) other.costs.set(costs)
    // Learning finds the rows' cells as it goes.
    if (pass.kind === 'scan' || scales.length > 0) for (const {kernel} of shards) kernel.findRows(targets.length)
    const gathers = this.context.transport.rank === 0
    if (gathers) this.order.add(targets)
    if (pass.kind === 'scan') {
      this.digests.forEach((hash, k) => hash.update(shardBatches[k]))
      scales.forEach((own, k) => own.measure(opened[k], shards[k].cells))
      if (gathers) this.gathered.targets.push(targets.slice())
      if (gathers) this.gathered.weights.push(weights.slice())
      this.rows += targets.length
    } else {
      scales.forEach((own, k) => own.divide(opened[k]))
      await this.learn(opened)
      if (gathers && pass.kind === 'score') this.gathered.scores.push(scores.slice())
    }
    await yieldToEventLoop(this.context)
  }

  /** A batch may begin in one shard batch and end in another. */
  private async learn(opened: OpenRows[]): Promise<void> {
    const {shards} = this
    const {batchSize} = this.plan.settings
    const rows = opened[0].ends.length
    const skipped = Math.max(0, Math.min(rows, (this.pass.from?.rows ?? 0) - this.rows))
    this.rows += skipped
    if (this.plan.shards === 1) {
      shards[0].kernel.learn(skipped, rows, this.leftInBatch, batchSize)
      this.rows += rows - skipped
    } else await this.learnAcrossShards(opened, skipped, rows)
    if (!Number.isFinite(this.position().loss)) throw diverged()
  }

  private get leftInBatch(): number {
    const {batchSize} = this.plan.settings
    return batchSize - (this.rows % batchSize)
  }

  private async learnAcrossShards(opened: OpenRows[], first: number, rows: number): Promise<void> {
    const {shards} = this
    for (let from = first, to; from < rows; from = to) {
      to = Math.min(rows, from + this.leftInBatch)
      for (const {kernel} of shards) kernel.score(from, to)
      await this.sumScores(opened.map(({scores}) => scores.subarray(from, to)))
      this.rows += to - from
      for (const {kernel} of shards) {
        kernel.update(from, to)
        if (this.rows % this.plan.settings.batchSize === 0) kernel.endBatch()
      }
    }
  }

  private async sumScores(parts: Float64Array[]): Promise<void> {
    const total = await this.sum.sum(parts, new Float64Array(parts[0].length))
    for (const part of parts) part.set(total)
  }
}

const diverged = () => new HalfspaceError('ftrl diverged; lower --alpha, or raise --beta or --l2')
