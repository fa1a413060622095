// The library. Everything here is a promise to its users, so add only what will be supported for good.
export {evaluate, type EvaluateOptions, type EvaluateResult} from './api/evaluate.js'
export {loadModel, type Model, type SaveOptions} from './api/model.js'
export {predict, type PredictOptions, type PredictResult} from './api/predict.js'
export type {Data, Features, Label, Row} from './api/rows.js'
export {split, type SplitOptions, type SplitResult} from './api/split.js'
export {train, type TrainOptions, type TrainResult} from './api/train.js'
export {DataError, HalfspaceError, ModelError, UsageError} from './errors.js'
export type {Observer, Progress} from './observer.js'
