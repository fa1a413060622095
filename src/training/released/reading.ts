// A checkpoint has a digest of the rows as they were read. A run that began before values had one spelling goes on reading
// them as it did, and its model has no `spelling`. Its row weights go on counting only in the loss, as in its saved results.
import type {Layout} from '../../format/data/types.js'
import {pathExists} from '../../io/file-systems.js'
import type {Schema} from '../../model/pipeline.js'

async function hasSpelling(path: string): Promise<boolean> {
  for await (const header of (await import('../../format/checkpoint.js')).readRecords(path))
    return (header as {spelling?: number}).spelling !== undefined
  return true
}

/** The layout with which to go on from the checkpoint at this path, if there is one. */
export async function layoutForCheckpoint(layout: Layout, path: string): Promise<Layout> {
  const {table, pipeline} = layout
  if (!pathExists(path) || (await hasSpelling(path))) return layout
  if (!table) return {...layout, weighsOnlyLoss: true}
  const earlier = (schema: Schema): Schema => ({
    ...schema,
    spelling: undefined,
    columns: schema.columns.map((column) => ({...column, literal: undefined})),
  })
  const roles = table.roles.map((role) => ({...role, literal: undefined, asWritten: undefined}))
  return {
    ...layout,
    weighsOnlyLoss: true,
    table: {...table, roles, schema: earlier(table.schema)},
    pipeline: pipeline && {...pipeline, schema: earlier(pipeline.schema)},
  }
}
