// A worker's part in FTRL. It parses pieces into parcels for all shards, and learns from the parcels of its own.
// Shard s belongs to worker s mod the number of workers. Partial scores are summed in shard order.
import {HalfspaceError} from '../../errors.js'
import {RowReader} from '../../format/data/row-reader.js'
import type {Tally} from '../../format/data/tally.js'
import type {Layout, Piece} from '../../format/data/types.js'
import {breathe} from '../../observer.js'
import {BlockSum} from '../../transport/block-sum.js'
import type {WorkerContext} from '../../transport/transport.js'
import {noRows, toParcels} from './parcel.js'
import type {FtrlSettings} from './settings.js'
import {Shard, type StateChunk} from './shard.js'
import {Spool} from './spool.js'

export interface FtrlPlan {
  settings: FtrlSettings
  layout: Layout
  shards: number
  positive: string
  bias: {value: number; z: number; n: number}
  /** Keep the rows, since the input cannot be read again. */
  spools: boolean
}

/** A piece of a step. Only its parser gets the piece itself. */
export interface Share {
  parser: number
  piece?: Piece
}

export interface Standing {
  /** The rows learnt from in this epoch, and their loss. Only worker 0 is sure to know them. */
  rows: number
  loss: number
  labels: string[]
  faulty: boolean
}

export class FtrlJob {
  private plan!: FtrlPlan
  private reader!: RowReader
  private sum!: BlockSum
  private shards: Shard[] = []
  private spool?: Spool
  private rows = 0
  private loss = 0
  private lastStep: Promise<unknown> = Promise.resolve()

  constructor(private readonly context: WorkerContext) {}

  start(plan: FtrlPlan): void {
    const {transport} = this.context
    const owners = Array.from({length: plan.shards}, (_, shard) => shard % transport.size)
    this.plan = plan
    this.shards = owners.flatMap((owner, shard) =>
      owner === transport.rank ? new Shard(plan.settings, shard === 0 ? plan.bias.value : 0) : [],
    )
    if (transport.rank === 0) this.shards[0].kernel.setCell(0, 0, plan.bias.z, plan.bias.n, true)
    // Workers that only parse take no part in sums.
    const size = Math.min(transport.size, plan.shards)
    this.sum = new BlockSum(
      {rank: transport.rank, size, send: transport.send.bind(transport), receive: transport.receive.bind(transport)},
      owners,
    )
    if (plan.spools && this.shards.length > 0) this.spool = new Spool()
  }

  restore(shard: number, ids: BigInt64Array, state: StateChunk['state']): void {
    this.own(shard).restore(ids, state)
  }

  async startEpoch(): Promise<void> {
    this.reader = await RowReader.create(this.plan.layout)
    this.rows = this.loss = 0
  }

  /** Steps may be called ahead; they run one after another. */
  step(shares: Share[]): Promise<Standing> {
    const step = this.lastStep.then(() => this.runStep(shares))
    this.lastStep = step
    return step
  }

  /** An epoch over the spooled rows. */
  async replay(): Promise<void> {
    const parcels: Uint8Array[] = []
    for (const parcel of this.spool ?? []) if (parcels.push(parcel) === this.shards.length) await this.learn(parcels.splice(0))
  }

  endEpoch(): {rows: number; loss: number; tally: Tally} {
    for (const {kernel} of this.shards) kernel.endBatch()
    return {rows: this.rows, loss: this.loss, tally: this.reader.tally}
  }

  /** Up to `count` cells of a shard. */
  export(shard: number, first: number, count: number): StateChunk {
    return this.own(shard).export(first, Math.min(count, this.own(shard).cells - first))
  }

  close(): void {
    this.spool?.close()
  }

  private own(shard: number): Shard {
    return this.shards[Math.floor(shard / this.context.transport.size)]
  }

  private parse(piece: Piece): Uint8Array[] {
    const {positive, shards} = this.plan
    const batch = this.reader.read(piece)
    // After a fault the steps go on empty, so that no worker is left waiting.
    if (!batch) return Array.from({length: shards}, noRows)
    return toParcels(
      batch,
      this.reader.tally.labels.findIndex(({label}) => label === positive),
      shards,
    )
  }

  private async runStep(shares: Share[]): Promise<Standing> {
    const {transport} = this.context
    const sends: Promise<void>[] = []
    const arrivals = shares.map(({parser, piece}) => {
      if (!piece) return Promise.all(this.shards.map(() => transport.receive(parser)))
      const kept: Uint8Array[] = []
      this.parse(piece).forEach((parcel, shard) => {
        if (shard % transport.size === transport.rank) kept.push(parcel)
        else sends.push(transport.send(shard % transport.size, parcel))
      })
      return Promise.resolve(kept)
    })
    const [pieces] = await Promise.all([Promise.all(arrivals), ...sends])
    for (const parcels of this.shards.length > 0 ? pieces : []) {
      for (const parcel of parcels) this.spool?.add(parcel)
      await this.learn(parcels)
    }
    const {labels, fault} = this.reader.tally
    return {rows: this.rows, loss: this.loss, labels: labels.map(({label}) => label), faulty: fault !== undefined}
  }

  /** Learns from the same rows in each of this worker's shards. A batch may begin in one parcel and end in another. */
  private async learn(parcels: Uint8Array[]): Promise<void> {
    const {shards} = this
    const {batchSize} = this.plan.settings
    const [rows] = shards.map((shard, k) => shard.open(parcels[k]))
    for (let from = 0, to; from < rows; from = to) {
      to = Math.min(rows, from + batchSize - (this.rows % batchSize))
      for (const {kernel} of shards) kernel.score(from, to)
      if (this.plan.shards > 1) await this.sumScores(from, to)
      this.rows += to - from
      for (const {kernel} of shards) {
        kernel.update(from, to)
        if (this.rows % batchSize === 0) kernel.endBatch()
      }
    }
    this.loss += shards[0].takeLoss()
    if (!Number.isFinite(this.loss)) throw diverged()
    await breathe(this.context.observer)
  }

  private async sumScores(from: number, to: number): Promise<void> {
    const parts = this.shards.map(({scores}) => scores.subarray(from, to))
    const total = await this.sum.sum(parts, new Float64Array(to - from))
    for (const part of parts) part.set(total)
  }
}

export const diverged = () => new HalfspaceError('ftrl diverged; lower --alpha, or raise --beta or --l2')
