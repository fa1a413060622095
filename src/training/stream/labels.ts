import {ClassCountError, DataError} from '../../util/errors.js'
import {quote} from '../../util/quote.js'
import type {Input} from '../../format/data/input.js'
import {RawReader} from '../../format/data/raw-reader.js'
import {keepsLabels} from '../../format/data/tokens.js'
import {canonicalLabel, compareLabels} from '../../model/labels.js'
import {orderLabels} from '../classes.js'
import type {Run} from '../run.js'

const NEGATIVES = ['0', '-1']

/** Whether ftrl takes these labels without `--positive-label`. */
export const areUsualLabels = ([negative, positive]: string[]) => positive === '1' && NEGATIVES.includes(negative)

export const choosesPositive = ({options, resumed}: Run) =>
  Boolean(options.auto) && options.positiveLabel === undefined && !resumed

/** Reads until it has met two labels, and gives the one that the other solvers would take as positive. */
export async function findPositive(input: Input): Promise<string | undefined> {
  const reader = await RawReader.create(input.layout)
  const {labels} = reader.tally
  // Training meets any fault again, and reports it.
  for await (const piece of input.pieces()) if (!reader.read(piece) || labels.length >= 2) break
  return labels
    .map(({label}) => label)
    .sort(compareLabels)
    .at(-1)
}

/** A stream is learnt from before all its labels are known, so which is positive must be settled in advance. */
export class StreamLabels {
  readonly positive: string
  private readonly saved?: string[]

  /** `named` is the positive label, if it was given or chosen. */
  constructor(
    private readonly run: Run,
    private readonly named?: string,
  ) {
    this.saved = run.resumed?.info.labels
    this.positive =
      this.saved?.[1] ?? (named !== undefined && keepsLabels(run.input.layout) ? named : canonicalLabel(named ?? '1'))
  }

  /** Why the labels found so far are refused, if no later label could make them valid. */
  fault(found: string[]): string | undefined {
    const others = found.filter((label) => label !== this.positive)
    const shown = found.slice(0, 3).map(quote).join(', ')
    if (found.length > 2) return `ftrl takes two labels, but ${this.run.input.name} has ${shown}`
    const usual =
      this.positive === '1' &&
      others.length < 2 &&
      [...others, ...(this.saved?.slice(0, 1) ?? [])].every((label) => NEGATIVES.includes(label))
    if (usual) return undefined
    if (this.saved)
      return others.some((label) => label !== this.saved![0])
        ? `the labels ${shown} are not the model's, ${this.saved.map(quote).join(' and ')}`
        : undefined
    if (this.named === undefined) return `ftrl needs --positive-label for labels other than 0/1 or -1/+1, such as ${shown}`
    return others.length > 1 ? `--positive-label ${quote(this.positive)} is not among the labels ${shown}` : undefined
  }

  settle(found: string[]): string[] {
    const {saved, run} = this
    const fault = this.fault(found)
    if (fault) throw found.length > 2 ? new ClassCountError(fault) : new DataError(fault)
    if (!saved || found.length === 0) return orderLabels(found, run.input.name, this.positive)
    const alias = found.find((label) => !saved.includes(label))
    if (alias !== undefined) run.observer.onNote?.(`the data's label ${alias} is matched with the model's ${saved[0]}`)
    return saved
  }
}
