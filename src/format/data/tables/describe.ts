// From a sample of any table, and the flags, to its `TableSpec`. docs/architecture.md lists the phases.
import {isNumericLabel} from '../../../model/labels.js'
import {FeatureIds} from '../../../model/pipeline.js'
import {DataError} from '../../../util/errors.js'
import type {Layout, ReadOptions} from '../types.js'
import {isAggregated} from './aggregation.js'
import {bindTable} from './bind.js'
import {findGiveaways} from './giveaways.js'
import {inferLabelOnly, inferTable} from './infer.js'
import {setKey} from './key-column.js'
import {findColumns} from './roles.js'
import {schemaOf} from './schema.js'
import type {Remarks, TableSample} from './types.js'

export function describeTable(
  sample: TableSample,
  options: ReadOptions,
  remarks: Remarks = {notes: [], warnings: []},
): Partial<Layout> {
  const model = schemaOf(options)
  const {roles, schema, label, columns, prepared} = model
    ? bindTable(sample, model, options, remarks)
    : (options.copying ? inferLabelOnly : inferTable)(sample, options, remarks)
  setKey(roles, columns, options, remarks)
  const aggregated = options.drawsRandomFolds && isAggregated(sample, roles)
  if (options.training && !model)
    findGiveaways(columns, roles, {...options, drawsRandomFolds: options.drawsRandomFolds && !aggregated}, remarks)
  const {numbers, hashed} = new FeatureIds(schema)
  if (options.dim !== undefined && (hashed.length > 0 || numbers >= options.dim))
    throw new DataError(`the columns of ${sample.input} need ids outside [0, ${options.dim}), set by --dim`)
  const kept = options.keep && findColumns(sample, options.keep, '--keep')
  return {
    table: {roles, schema, kept, sheet: sample.sheet, named: sample.names !== undefined, isAggregated: aggregated},
    weighted: roles.some(({kind}) => kind === 'weight') || undefined,
    numericLabels: (options.modelLabels ?? (label?.texts.length ? label.texts : [''])).every(isNumericLabel),
    sampledClasses: label?.distinct,
    prepared,
    remarks,
    // The workers have no use for it.
    evidence: undefined,
  }
}
