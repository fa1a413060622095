// The model of `--against`, which is scored on the same rows, read in its own way.
import type {Input} from '../../format/data/input.js'
import {withRereadable} from '../../format/data/rewind.js'
import type {Layout} from '../../format/data/types.js'
import {Classifier} from '../../model/classifier.js'
import {isBinary, type ModelInfo} from '../../model/model.js'
import {taskOf} from '../../model/tasks.js'
import {findLabels, listLabels} from '../../scoring/label-match.js'
import {Scorer} from '../../scoring/scorer.js'
import {DataError, HalfspaceError, UsageError} from '../../util/errors.js'
import type {Observer} from '../../util/observer.js'
import {quote} from '../../util/quote.js'
import {type Model, openEither} from '../model.js'
import type {EvaluateOptions} from '../options/scoring.js'
import {withRowsFor} from '../scoring-input.js'
import {withDescribedAgain} from '../with-data.js'
import {readingFor, type ScoredInput, scoreRows} from './scoring.js'

const PREFIX = '--against: '

/** The same model with its two labels exchanged, for scores of the other sign. A score at the threshold keeps its label. */
function reversedOf({info}: Classifier): Classifier {
  const {labels, threshold, calibration} = info
  return new Classifier({
    ...info,
    labels: labels.toReversed(),
    threshold: -threshold - Math.max(Number.MIN_VALUE, Number.EPSILON * Math.abs(threshold)),
    calibration: calibration?.map(({slope, offset}) => ({slope, offset: -offset})),
  })
}

const labelOf = ({table}: Layout) => table?.roles.find(({kind}) => kind === 'label')?.name

export class OtherModel {
  /** `told` has the notes and warnings that the first model gets, which are not told again. */
  static async open(model: string | Model, ours: ModelInfo, given: EvaluateOptions, told: Set<string>): Promise<OtherModel> {
    const prefixed = (tell: Observer['onNote']) => (message: string) => void (told.has(message) || tell?.(PREFIX + message))
    const observer = {onNote: prefixed(given.onNote), onWarning: prefixed(given.onWarning)}
    // It keeps its own threshold.
    const options = {...given, ...observer, threshold: undefined, probabilityThreshold: undefined}
    const scorer = new Scorer(await openEither(model, options), options)
    const theirs = scorer.classifier.info
    if (taskOf(theirs).predicts !== taskOf(ours).predicts)
      throw new UsageError(`--against is a model of ${taskOf(theirs).name}, but MODEL is one of ${taskOf(ours).name}`)
    const matches = findLabels(theirs.labels, ours.labels)
    if (matches.includes(-1) || matches.length !== theirs.labels.length)
      options.onWarning(
        `its classes (${listLabels(theirs.labels)}) are not those of MODEL, so only accuracy and balanced accuracy mean the same for both`,
      )
    const isReversed = isBinary(ours) && isBinary(theirs) && matches[1] === 0
    return new OtherModel(scorer, options, isReversed ? reversedOf(scorer.classifier) : undefined)
  }

  private constructor(
    private readonly scorer: Scorer,
    private readonly options: EvaluateOptions,
    private readonly reversed?: Classifier,
  ) {}

  /** Runs `scoreOurs`, and then scores the same rows. A pipe is kept in a temporary file in between. */
  async scoreAfter(input: Input, rowWeights: Float64Array | undefined, scoreOurs: (input: Input) => Promise<ScoredInput>) {
    return withRereadable(input, async (kept) => {
      const ours = await scoreOurs(kept)
      const theirs = await this.score(kept, rowWeights)
      const [our, their] = [labelOf(ours.layout), labelOf(theirs.layout)]
      if (our !== their)
        throw new DataError(
          `${PREFIX}it predicts column ${quote(their ?? '')}, but MODEL ${quote(our ?? '')}; --label-column names one for both`,
        )
      if (theirs.metrics.rows !== ours.metrics.rows || theirs.sample.rows !== ours.sample.rows)
        throw new DataError(
          `${PREFIX}it reads ${theirs.metrics.rows} rows of ${input.name}, but MODEL ${ours.metrics.rows}; state the format, as describe prints it`,
        )
      return {ours, theirs}
    })
  }

  private async score(input: Input, rowWeights?: Float64Array): Promise<ScoredInput> {
    const {scorer, options, reversed} = this
    const reading = readingFor(scorer, options)
    const work = (own: Input) => scoreRows(scorer, own, {observer: options, rowWeights, reversed, resamples: true})
    try {
      if (input.rereadable) return await withRowsFor(scorer.model, options, reading, [], work)
      return await withDescribedAgain(input, reading, options, work)
    } catch (error) {
      if (error instanceof HalfspaceError) error.message = PREFIX + error.message
      throw error
    }
  }
}
