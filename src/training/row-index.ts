// Where each row of the input lies among the workers, so that weights and folds can go to it and its scores come back.
import type {Team} from '../transport/team.js'
import type {BatchJob} from './batch-job.js'

export class RowIndex {
  static async build(team: Team<BatchJob>, rows: number): Promise<RowIndex> {
    const pieces = new Map((await team.all('pieceRows')).flatMap((own) => [...own]))
    const starts = new Float64Array(pieces.size)
    for (let piece = 1; piece < starts.length; piece++) starts[piece] = starts[piece - 1] + pieces.get(piece - 1)!
    const located = await team.all('locateRows', starts)
    const classes = new Uint16Array(rows)
    for (const block of located.flat()) block.places.forEach((place, row) => (classes[place] = block.classes[row]))
    return new RowIndex(
      team,
      located.map((blocks) => blocks.map(({places}) => places)),
      classes,
    )
  }

  /** `places` is by worker and block. `classes`, like every array given here, is in input order. */
  private constructor(
    private readonly team: Team<BatchJob>,
    private readonly places: Float64Array[][],
    readonly classes: Uint16Array,
  ) {}

  async sendWeights(weights: Float64Array): Promise<void> {
    const pick = (places: Float64Array) => places.map((place) => weights[place])
    await Promise.all(this.places.map((blocks, rank) => this.team.call(rank, 'setRowWeights', blocks.map(pick))))
  }

  async sendFolds(folds: Uint32Array): Promise<void> {
    const pick = (places: Float64Array) => Uint32Array.from(places.map((place) => folds[place]))
    await Promise.all(this.places.map((blocks, rank) => this.team.call(rank, 'setFolds', blocks.map(pick))))
  }

  /** The places of a fold's rows, and the scores that the last solve gives them. */
  async heldOut(folds: Uint32Array, fold: number): Promise<{places: Float64Array; scores: Float64Array}[]> {
    const scores = (await this.team.all('heldOutScores')).flat()
    return this.places
      .flat()
      .map((places, block) => ({places: places.filter((place) => folds[place] === fold), scores: scores[block]}))
  }
}
