import {Args, Flags} from '@oclif/core'
import type {TrainResult} from '../api/train.js'
import {BaseCommand} from '../cli/base-command.js'
import {camelCased, dataArgument, dataFlags, inGroup, numberFlag, seedFlag} from '../cli/flags.js'
import {table} from '../cli/text.js'
import {MODEL_FORMATS} from '../format/model/names.js'
import {LOSSES, PENALTIES} from '../model/model.js'
import {PRESETS, SOLVERS} from '../training/settings.js'

const number = (helpValue: string, summary: string) => numberFlag({helpValue, summary})

function describe(result: TrainResult): string {
  const {objective, gap, seconds} = result
  return table([
    ['model', result.model],
    ['data', `${result.rows} rows, ${result.features} features, classes ${result.classes.join(', ')}`],
    [
      'solver',
      `${result.solver}, ${result.loss} loss, ${result.epochLoss ? `${result.rounds} epochs` : `${result.rounds} rounds${result.converged ? ', converged' : ''}`}`,
    ],
    [
      'objective',
      objective === null
        ? undefined
        : `${Number(objective.toPrecision(8))}${gap === null ? '' : `, duality gap ${gap.toPrecision(2)}`}`,
    ],
    ['epoch loss', result.epochLoss?.map((loss) => loss.toFixed(6)).join(', ')],
    ['weights', `${result.nonZeroWeights} non-zero`],
    ['workers', `${result.workers || 'none (in process)'}; blocks: ${result.blocks}`],
    ['seconds', `${seconds.total.toFixed(2)} (load ${seconds.load.toFixed(2)}, solve ${seconds.solve.toFixed(2)})`],
  ])
}

export default class Train extends BaseCommand {
  static override summary = 'Train a linear classifier.'

  static override examples = [
    {description: 'An SVM within 0.1% of its optimum:', command: '<%= config.bin %> train news.train news.model'},
    {
      description: 'Logistic regression, saved for LIBLINEAR:',
      command: '<%= config.bin %> train news.train --loss logistic --format liblinear',
    },
    {description: "FlinkML's update rule:", command: '<%= config.bin %> train iris.libsvm --preset flink --blocks 4'},
    {
      description: 'Learn from a stream, on top of an earlier model:',
      command: 'cat today.libsvm | <%= config.bin %> train - ctr.model --solver ftrl --resume ctr.model',
    },
  ]

  static override args = {
    data: dataArgument,
    model: Args.string({description: "Where to save the model. Default: DATA's base name with .model added.", ignoreStdin: true}),
  }

  static override flags = {
    ...inGroup('PROBLEM', {
      loss: Flags.option({options: LOSSES, summary: 'Default: hinge; logistic for ftrl.'})(),
      penalty: Flags.option({options: PENALTIES, summary: 'Default: l2. The others need sgd.'})(),
      c: numberFlag({char: 'c', helpValue: 'C', summary: 'The weight of the loss against the penalty. Default for cocoa: 1.'}),
      regularization: number('LAMBDA', 'Instead of -c: λ on the mean loss, with C = 1/(λn). Default for sgd: 0.01.'),
      bias: number('B', 'Add a regularised constant feature of this value. Default: none.'),
      scale: Flags.option({
        options: ['maxabs', 'std'] as const,
        summary: 'Train on rescaled features, and fold the scale into the weights. Not for ftrl.',
      })(),
      threshold: number('T', 'A row is positive if its score exceeds this. Default: 0.'),
      'positive-label': Flags.string({helpValue: 'L', summary: 'The label of a positive score. Default: the greater of two.'}),
    }),
    ...inGroup('SOLVER', {
      solver: Flags.option({options: SOLVERS, summary: 'Default: auto, which is cocoa.'})(),
      preset: Flags.option({options: PRESETS, summary: "That system's solver, update rule and defaults. Other flags beat it."})(),
      iterations: number('N', 'The most rounds. Default: enough to converge; 100 for sgd.'),
      tolerance: number('T', 'Stop at this relative duality gap, or for sgd relative step; 0 runs every round. Default: 0.001.'),
      stepsize: number('S', "For cocoa, the share of each round to keep; for sgd, the first round's step. Default: 1."),
      'local-iterations': number('N', 'cocoa: SDCA steps per block and round. Default: one pass.'),
      merge: Flags.option({
        options: ['auto', 'average', 'add'] as const,
        summary: 'cocoa: tuned (the default), CoCoA or CoCoA+.',
      })(),
      'batch-fraction': number('F', 'sgd: the share of the rows drawn each round. Default: 1.'),
    }),
    ...inGroup('FTRL', {
      alpha: number('A', 'The learning rate. Default: 0.1.'),
      beta: number('B', "Damps a feature's first steps. Default: 1."),
      l1: number('L', 'The L1 penalty. Default: 1.'),
      l2: number('L', 'The L2 penalty. Default: 1.'),
      'batch-size': number('N', 'Rows per update. Default: 1.'),
      epochs: number('N', 'Passes, in file order. Default: 1.'),
      dim: number('N', 'Ids must lie in [0, N). Default: -1, which allows any.'),
      resume: Flags.string({helpValue: 'MODEL', summary: "Go on from this model's state and settings."}),
    }),
    ...inGroup('RUN', {
      workers: number('N', 'Child processes. Default: one per core that the input is large enough to use.'),
      blocks: number(
        'K',
        'Partitions of the rows, or shards of ftrl state. With the seed, they fix the model. Default: one per worker.',
      ),
      seed: seedFlag({summary: 'Default: 1.'}),
    }),
    ...inGroup('OUTPUT', {
      format: Flags.option({options: MODEL_FORMATS, summary: "The model's format. Default: native."})(),
      features: number('N', 'The width of an exported vector. Default: the largest id.'),
    }),
    ...dataFlags,
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Train)
    if (args.model !== undefined) this.refuseStandardOutput(args.model, 'the model')
    const {train} = await import('../api/train.js')
    const result = await this.observe(flags, (observer) => train({...args, ...camelCased(flags), ...observer}))
    this.print(flags, result, () => (flags.quiet ? '' : describe(result)))
  }
}
