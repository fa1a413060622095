// Where each row of the input lies among the workers, so that weights and folds can go to it and its scores come back.
import type {WorkerPool} from '../../workers/pool.js'
import type {MemoryJob} from './job.js'

export class RowIndex {
  static async build(pool: WorkerPool<MemoryJob>, rows: number): Promise<RowIndex> {
    const pieces = new Map((await pool.all('pieceRows')).flatMap((own) => [...own]))
    const starts = new Map<number, number>()
    let start = 0
    for (const [piece, count] of [...pieces].sort(([a], [b]) => a - b)) {
      starts.set(piece, start)
      start += count
    }
    const located = await pool.all('locateRows', starts)
    const classes = new Uint16Array(rows)
    for (const block of located.flat()) block.places.forEach((place, row) => (classes[place] = block.classes[row]))
    const inOrder = (name: 'weights' | 'targets') => {
      const blocks = located.flat()
      const all = blocks.some((block) => block[name]) ? new Float64Array(rows).fill(1) : undefined
      for (const block of blocks) block[name]?.forEach((value, row) => (all![block.places[row]] = value))
      return all
    }
    const pieceKeys = (await pool.all('takePieceKeys')).flat()
    const keys = pieceKeys.length > 0 ? new Float64Array(rows) : undefined
    for (const [piece, own] of pieceKeys) keys!.set(own, starts.get(piece))
    return new RowIndex(
      pool,
      located.map((blocks) => blocks.map(({places}) => places)),
      classes,
      inOrder('weights'),
      inOrder('targets'),
      keys,
    )
  }

  /** `places` is by worker and block. `classes`, like every array given here, is in input order. */
  private constructor(
    private readonly pool: WorkerPool<MemoryJob>,
    private readonly places: Float64Array[][],
    readonly classes: Uint16Array,
    /** The weights that the input itself gives its rows. */
    readonly weights?: Float64Array,
    readonly targets?: Float64Array,
    readonly keys?: Float64Array,
  ) {}

  async sendWeights(weights: Float64Array): Promise<void> {
    const pick = (places: Float64Array) => places.map((place) => weights[place])
    await Promise.all(this.places.map((blocks, rank) => this.pool.call(rank, 'setRowWeights', blocks.map(pick))))
  }

  async sendFolds(folds: Int32Array): Promise<void> {
    const pick = (places: Float64Array) => Int32Array.from(places.map((place) => folds[place]))
    await Promise.all(this.places.map((blocks, rank) => this.pool.call(rank, 'setFolds', blocks.map(pick))))
  }

  /** The places of the held-out rows, and the scores that this pool's last solve gives them. */
  async heldOut(
    pool: WorkerPool<MemoryJob>,
    isHeldOut: (place: number) => boolean,
  ): Promise<{places: Float64Array; scores: Float64Array}[]> {
    const scores = (await pool.all('heldOutScores')).flat()
    return this.places.flat().map((places, block) => ({places: places.filter(isHeldOut), scores: scores[block]}))
  }
}
