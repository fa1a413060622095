// What these files in fixtures/models hold. They were saved in version 1 of the native format, and are never saved again.
import {ftrlModel, model} from './models.js'

export const SAMPLES = {
  'v1-columns.model': model(
    [
      [1, 0.1],
      [3, -2.5],
      [2, 5e-324],
    ],
    {
      labels: ['ham', 'späm'],
      bias: {value: 2, weights: [-0.125]},
      threshold: 0.25,
      settings: {solver: 'cocoa', c: 1, seed: 1},
      width: 4,
      columns: {width: 4, names: ['length', 'links', 'capitals', 'hour'], labelName: 'class', labelIndex: 4},
    },
  ),
  'v1-multiclass.model': model(
    [
      [1, 1, 0, -1 / 3],
      [5, 0.5, -0.75, 1e300],
    ],
    {
      scheme: 'ovr',
      labels: ['3', '1', '2'],
      loss: 'logistic',
      penalty: 'l1',
      bias: {value: 1, weights: [0.1, 0.2, 0.3]},
      width: 5,
      zeroBased: true,
      liblinear: {solverType: 'L1R_LR', labelOrder: ['3', '1', '2']},
    },
  ),
  'v1-ftrl.model': ftrlModel(
    [
      [0, 0.05, 0.25],
      [-(2n ** 63n), -6.1, 9],
      [2n ** 63n - 1n, 3.1, 1],
      [2n ** 53n + 1n, 1.1, 4],
    ],
    {alpha: 2, beta: 1, l1: 0.1, l2: 5},
    {bias: {value: 1, weights: [-0.25]}, ftrl: {biasZ: 1.6, biasN: 1}},
  ),
  'v1-calibrated.model': model([[7, 1.5]], {
    labels: ['-1', '1'],
    loss: 'squared-hinge',
    calibration: [{slope: 1.75, offset: -0.5}],
  }),
}
