// Rough costs of the steps of Newton's method, in nanoseconds. They follow from the shape of the data alone, so that
// every choice made from them is the same on any machine and for any number of workers.

export interface Shape {
  rows: number
  entries: number
  dimension: number
  vectors: number
}

const NS = {entry: 1.5, row: 10, productTerm: 0.17, outerTerm: 1.5, jointEntry: 0.6}
/** Up to this many columns are always factorised together, and never more than `most`. */
const WIDTH = {always: 1024, most: 3072, least: 64}
const MOST_FACTOR_BYTES = 2 ** 28
/** Work this small is not worth saving by approximation. */
export const NEGLIGIBLE_NS = 5e6
/** A sampled Hessian has at least this many rows per column. */
const ROWS_PER_COLUMN = 4

/** Whether passes for several vectors go faster as dense matrix products. */
export const usesPanels = ({rows, entries, dimension, vectors}: Shape) => vectors > 2 && entries > 0.15 * rows * dimension

/** One product with the Hessian. */
export function passCost(shape: Shape): number {
  const {rows, entries, dimension, vectors} = shape
  const perVector = usesPanels(shape) ? rows * dimension * NS.productTerm : entries * NS.jointEntry
  return entries * NS.entry + vectors * (rows + dimension) * NS.row + (vectors > 1 ? vectors * perVector : 0)
}

/** Whether a pass costs so little that the number of passes hardly matters. */
export const isSmall = (shape: Shape) => passCost(shape) < NEGLIGIBLE_NS / 10

const choleskyCost = (width: number) => (width ** 3 / 6) * NS.productTerm

/** How many columns the preconditioner treats as a dense matrix: all, if that is affordable. */
export function denseWidth(shape: Shape): number {
  const {dimension, vectors} = shape
  const most = Math.min(WIDTH.most, Math.sqrt(MOST_FACTOR_BYTES / 8 / vectors))
  const widthWithin = (passes: number) => Math.cbrt((passes * passCost(shape)) / vectors / choleskyCost(1))
  if (dimension <= Math.min(most, Math.max(WIDTH.always, widthWithin(20)))) return dimension
  return Math.floor(Math.min(most, Math.max(WIDTH.least, Math.min(WIDTH.always, widthWithin(2)))))
}

/** What one row adds to the cost of a dense Hessian. */
function gramRowCost({rows, entries}: Shape, width: number): number {
  const perRow = entries / rows + 1
  return perRow * NS.entry + Math.min((perRow * perRow * NS.outerTerm) / 2, (width * width * NS.productTerm) / 2)
}

/** How many rows to sample for one vector's dense Hessian. */
export function sampleSize(shape: Shape, width: number): number {
  const budget = Math.max(NEGLIGIBLE_NS, passCost(shape)) / shape.vectors
  return Math.max(ROWS_PER_COLUMN * width, budget / gramRowCost(shape, width))
}

/** Computing and factorising the dense Hessians of all vectors. */
export function factorCost(shape: Shape, width = denseWidth(shape)): number {
  return shape.vectors * (Math.min(shape.rows, sampleSize(shape, width)) * gramRowCost(shape, width) + choleskyCost(width))
}
