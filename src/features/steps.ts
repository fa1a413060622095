// The table of steps, and which of them an input gets.
import type {Layout, RowBatch} from '../format/data/types.js'
import {FeatureIds, MOST_LISTED_NUMBERS, type Pipeline, type StepName, type StepPlan} from '../model/pipeline.js'
import {cross} from './maps/cross.js'
import {poly} from './maps/poly.js'
import {rbf} from './maps/rbf.js'
import {createScaling} from './maps/scale.js'
import {names} from './names.js'
import {standardise} from './standardise.js'
import type {StepDefinition, Transform} from './step.js'
import {tfIdf} from './tf-idf.js'

export const STEPS: Record<StepPlan['step'], StepDefinition> = {names, 'tf-idf': tfIdf, standardise, cross, poly, rbf}

/** A scale step has no plan of its own. It is fitted in the pass of the cross or kernel that follows it. */
const TRANSFORMS: Record<StepName, Pick<StepDefinition, 'createTransform'>> = {...STEPS, scale: {createTransform: createScaling}}

/** The steps that a model trained on this input needs, in order. */
export function planSteps({table, prepared}: Layout): StepPlan[] {
  if (!table || !prepared) return []
  const {numbers, hashed, slots} = new FeatureIds(table.schema)
  const plans: (StepPlan | false)[] = [
    slots > 1 && {step: 'names'},
    hashed.some(({kind}) => kind === 'text') && {step: 'tf-idf'},
    numbers > 0 && numbers <= MOST_LISTED_NUMBERS && {step: 'standardise', centred: prepared.centred},
  ]
  return plans.filter((plan) => plan !== false)
}

export function createTransform({schema, steps}: Pipeline): Transform {
  const transforms = steps.flatMap((step) => TRANSFORMS[step.step].createTransform?.(step, schema) ?? [])
  return (batch: RowBatch) => transforms.reduce((rows, transform) => transform(rows), batch)
}
