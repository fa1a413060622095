// A saved model's weights as the start of a solve, for the labels and the bias of the new run.
import {placeOf} from '../arrays.js'
import {DataError} from '../errors.js'
import {quote} from '../format/data/tokens.js'
import {collect} from '../format/model/chunks.js'
import {type Model, type ModelInfo, type ModelStream, vectorCount} from '../model/model.js'
import {findLabels} from '../scoring/label-match.js'
import {biasOf, type Run} from './run.js'

export class WarmStart {
  /** Ascending. */
  readonly ids: BigInt64Array

  static async read(saved: ModelStream, {labels}: ModelInfo, run: Run): Promise<WarmStart> {
    const model = await collect(saved, run.observer)
    const matches = findLabels(model.info.labels, labels, run.observer)
    if (matches.includes(-1) || labels.length !== model.info.labels.length) {
      const [theirs, ours] = [model.info.labels, labels].map((list) => list.slice(0, 10).map(quote).join(', '))
      throw new DataError(`cannot resume: the model's labels are ${theirs}, and those of ${run.input.name} are ${ours}`)
    }
    if (model.info.bias && biasOf(run.options) === 0) run.observer.onNote?.("the model's bias is dropped; give --bias to keep it")
    return new WarmStart(model, matches, biasOf(run.options))
  }

  private constructor(
    private readonly model: Model,
    private readonly matches: number[],
    private readonly bias: number,
  ) {
    this.ids = model.ids.toSorted()
  }

  /** Per vector, the bias weight and then a weight for each of these ascending ids, which include the model's. */
  weightsFor(ids: BigInt64Array): Float64Array {
    const {model, matches} = this
    const {bias} = model.info
    const saved = vectorCount(model.info)
    // Each new vector as a sum of saved ones: [vector, factor].
    const binary: [number, number][] =
      saved === 1
        ? [[0, matches[1] === 1 ? 1 : -1]]
        : [
            [matches[1], 1],
            [matches[0], -1],
          ]
    const terms = matches.length === 2 ? [binary] : matches.map((match): [number, number][] => [[match, 1]])
    const weights = new Float64Array(terms.length * (ids.length + 1))
    const add = (place: number, weightOf: (vector: number) => number) =>
      terms.forEach((sum, k) =>
        sum.forEach(([vector, factor]) => (weights[k * (ids.length + 1) + place] += factor * weightOf(vector))),
      )
    if (bias && this.bias > 0) add(0, (vector) => (bias.value * bias.weights[vector]) / this.bias)
    model.ids.forEach((id, i) => add(1 + placeOf(ids, id), (vector) => model.weights[i * saved + vector]))
    return weights
  }
}
