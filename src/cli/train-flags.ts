import {Flags} from '@oclif/core'

import {UsageError} from '../errors.js'
import {MODEL_FORMATS} from '../format/model/names.js'
import {canonicalLabel} from '../model/labels.js'
import {LOSSES, PENALTIES} from '../model/model.js'
import {checkSolverNumber} from '../training/liblinear.js'
import {MERGES, METRICS, MULTICLASS, PRESETS, SCALES, SOLVERS} from '../training/options.js'
import {clusterFlags} from './cluster-flags.js'
import {dataFlags, inGroup, numberFlag, parseNumber, seedFlag, workersFlag} from './flags.js'

const number = (helpValue: string, summary: string) => numberFlag({helpValue, summary})

/** Pairs such as "spam=3". A label given twice gets the product, as in LIBLINEAR, if it `multiplies`. */
export function parseWeights(pairs: string[], flag: string, multiplies: boolean): Record<string, number> {
  const weights = new Map<string, number>()
  for (const pair of pairs) {
    const cut = pair.lastIndexOf('=')
    if (cut < 1) throw new UsageError(`expected a class weight as LABEL=WEIGHT, not "${pair}"`)
    const label = canonicalLabel(pair.slice(0, cut).trim())
    if (weights.has(label) && !multiplies) throw new UsageError(`class "${label}" is given two weights`)
    weights.set(label, (weights.get(label) ?? 1) * parseNumber(pair.slice(cut + 1).trim(), flag))
  }
  return Object.fromEntries(weights)
}

/** Rewrites LIBLINEAR's `-w<label> weight`. Its other solvers are refused here, ahead of their own flags, which are unknown to us. */
export function withLiblinearSpellings(argv: string[]): string[] {
  const rewritten: string[] = []
  for (let k = 0; k < argv.length; k++) {
    if (argv[k] === '--') return [...rewritten, ...argv.slice(k)]
    if (argv[k] === '-s' && /^\d+$/.test(argv[k + 1] ?? '')) checkSolverNumber(Number(argv[k + 1]))
    rewritten.push(/^-w[^=]+$/.test(argv[k]) ? `--w=${argv[k].slice(2)}=${argv[++k] ?? ''}` : argv[k])
  }
  return rewritten
}

export const trainFlags = {
  ...inGroup('PROBLEM', {
    loss: Flags.option({options: LOSSES, summary: 'Default: hinge; logistic for ftrl, proximal and newton.'})(),
    penalty: Flags.option({
      options: PENALTIES,
      summary: 'Default: l2. l1 needs a loss other than hinge, or sgd; none needs sgd.',
    })(),
    c: numberFlag({
      char: 'c',
      helpValue: 'C',
      summary: 'The weight of the loss against the penalty. Default: 1, but not for sgd.',
    }),
    regularization: number('LAMBDA', 'Instead of -c: λ on the mean loss, with C = 1/(λn). Default for sgd: 0.01.'),
    bias: numberFlag({char: 'B', helpValue: 'B', summary: 'Add a regularised constant feature of this value. Default: none.'}),
    'free-bias': Flags.boolean({char: 'R', summary: 'Leave the bias out of the penalty. Not for hinge loss.'}),
    scale: Flags.option({
      options: SCALES,
      summary: 'Train on rescaled features, and fold the scale into the weights.',
    })(),
    threshold: number('T', 'A row is positive if its score exceeds this. Default: 0.'),
    'positive-label': Flags.string({helpValue: 'L', summary: 'The label of a positive score. Default: the greater of two.'}),
    multiclass: Flags.option({
      options: MULTICLASS,
      summary: 'For three or more labels. Default: ovr. softmax needs logistic loss.',
    })(),
    'class-weight': Flags.string({helpValue: 'balanced|L=W,…', summary: "Scale the loss of each class's rows."}),
    'row-weights': Flags.string({helpValue: 'FILE', summary: "Scale each row's loss by its line of this file."}),
  }),
  ...inGroup('VALIDATION', {
    folds: numberFlag({
      char: 'v',
      helpValue: 'K',
      summary: 'Cross-validate on K stratified folds, and write no model. For a search, the default is 5.',
    }),
    'search-c': Flags.boolean({summary: 'Cross-validate C from -c or a small value up to 1024, and train with the best.'}),
    metric: Flags.option({options: METRICS, summary: 'What cross-validation measures. Default: accuracy.'})(),
    calibrate: Flags.boolean({summary: 'Fit probabilities for an SVM on held-out scores.'}),
  }),
  ...inGroup('SOLVER', {
    solver: Flags.option({
      options: SOLVERS,
      summary: 'Default: auto, which is cocoa, or proximal or newton where those are faster or needed.',
    })(),
    preset: Flags.option({options: PRESETS, summary: "That system's solver, update rule and defaults. Other flags beat it."})(),
    iterations: number('N', 'The most rounds. Default: enough to converge; 100 for sgd.'),
    tolerance: number('T', 'Stop at this relative duality gap, or for sgd relative step; 0 runs every round. Default: 0.001.'),
    stepsize: number('S', "For cocoa, the share of each round to keep; for sgd, the first round's step. Default: 1."),
    'local-iterations': number('N', 'cocoa: SDCA steps per block and round. Default: one pass.'),
    merge: Flags.option({
      options: MERGES,
      summary: 'cocoa: tuned (the default), CoCoA or CoCoA+.',
    })(),
    'batch-fraction': number('F', 'sgd: the share of the rows drawn each round. Default: 1.'),
    resume: Flags.string({
      helpValue: 'MODEL',
      summary: 'Go on from this model: ftrl from its state and settings, sgd and newton from its weights.',
    }),
  }),
  ...inGroup('FTRL', {
    alpha: number('A', 'The learning rate. Default: 0.1.'),
    beta: number('B', "Damps a feature's first steps. Default: 1."),
    l1: number('L', 'The L1 penalty. Default: 1.'),
    l2: number('L', 'The L2 penalty. Default: 1.'),
    'batch-size': number('N', 'Rows per update. Default: 1.'),
    epochs: number('N', 'Passes, in file order. Default: 1.'),
    dim: number('N', 'Ids must lie in [0, N). Default: -1, which allows any.'),
  }),
  ...inGroup('LIBLINEAR', {
    s: numberFlag({
      char: 's',
      helpValue: 'N',
      summary: "The objective of LIBLINEAR's solver 0, 1, 2, 3, 5, 6 or 7, with its label order and model format.",
    }),
    e: numberFlag({
      char: 'e',
      helpValue: 'EPS',
      summary: "Scale the tolerance by the ratio of this to the solver's default in LIBLINEAR.",
    }),
    w: Flags.string({
      char: 'w',
      multiple: true,
      multipleNonGreedy: true,
      helpValue: 'L=W',
      summary: 'The weight of a class, also written -wL W. Repeatable.',
    }),
    'find-c': Flags.boolean({char: 'C', summary: 'Search C, print the best, and write no model. Default objective: -s 2.'}),
  }),
  ...inGroup('RUN', {
    workers: workersFlag(),
    blocks: number(
      'K',
      'Partitions of the rows, or shards of ftrl state. With the seed, they fix the model. Default: one per worker.',
    ),
    seed: seedFlag({summary: 'Default: 1.'}),
    checkpoint: Flags.string({helpValue: 'DIR', summary: 'Save progress there. The same command goes on from it.'}),
  }),
  ...inGroup('OUTPUT', {
    format: Flags.option({options: MODEL_FORMATS, summary: "The model's format. Default: native; liblinear with -s."})(),
    features: number('N', 'The width of an exported vector. Default: the largest id.'),
    report: Flags.string({
      helpValue: 'FILE.html',
      summary: 'Also write a page that plots the gap or loss against time, and the search for C.',
    }),
  }),
  ...dataFlags,
  ...clusterFlags,
}
