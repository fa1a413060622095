// The exponents −γ‖x − l‖² between rows and landmarks. With u = √(2γ)·x and v = √(2γ)·l, one is u·v − ‖u‖²/2 − ‖v‖²/2.
import type {RbfStep} from '../../model/pipeline.js'
import {padded, type RbfKernel, rbfKernel} from '../../wasm/rbf.js'
import {DataError} from '../../util/errors.js'
import {ColumnIndex, type Rows} from './columns.js'

/** This many rows and their results stay in the cache while the landmarks pass by. */
export const TILE_ROWS = 64
/** Past this ‖u‖²/2, float32 would lose the digits of a small distance, so those are worked out from differences. */
const LARGE_NORM = 32
/** The kernel is 0 below this exponent. */
const NEGLIGIBLE = -30
/** The norm of a row that is far from every landmark. */
const FAR = 1e30

export interface Distances {
  kernel: RbfKernel
  /** Row by row, for a padded count of landmarks. */
  exponents: Float32Array
  /** Room for the caller in the kernel's memory. */
  spare: Float32Array
  /** Fills `exponents` for up to TILE_ROWS rows. */
  measure(rows: Rows, first: number, count: number): void
  /** Adds the upper triangle of the products v·v′, in doubles. Gives the kernel whose memory holds them. */
  gram(): {kernel: RbfKernel; matrix: Float64Array; scratch: Float64Array}
}

function checkNorms(norms: Float32Array | Float64Array): void {
  if (!norms.every((norm) => norm < FAR))
    throw new DataError('the values are too large for this --gamma; lower it, or give --scale')
}

/** Stores a matrix of `depth` columns, transposed, in panels of `size` of its rows. */
function pack(matrix: Float32Array, depth: number, size: number, panels: Float32Array | Float64Array): void {
  for (let j = 0, at = 0; at < matrix.length; j++)
    for (let i = 0, to = (j - (j % size)) * depth + (j % size); i < depth; i++, to += size) panels[to] = matrix[at++]
}

function denseDistances({gamma, landmarks: count, ids, centres, values: stored}: RbfStep, room: number): Distances {
  const [width, depth, root] = [padded(count), ids.length, Math.sqrt(2 * gamma)]
  const index = new ColumnIndex(ids)
  const landmarks = stored.map((value) => root * value)
  const {kernel, panels, norms, tile, tileNorms, exponents, spare} = rbfKernel(Float32Array, {
    panels: width * depth,
    norms: width,
    tile: TILE_ROWS * depth,
    tileNorms: TILE_ROWS,
    exponents: TILE_ROWS * width,
    spare: room,
  })
  const halfNorm = (matrix: Float32Array, row: number) => {
    let sum = 0
    for (let at = row * depth, end = at + depth; at < end; at++) sum += matrix[at] * matrix[at]
    return sum / 2
  }
  pack(landmarks, depth, 8, panels)
  for (let j = 0; j < count; j++) norms[j] = halfNorm(landmarks, j)
  checkNorms(norms)
  norms.fill(FAR, count)
  const origin = Float32Array.from(centres, (centre) => -root * centre)
  /** Per row, the part of its norm from the ids that no landmark has. */
  const outside = new Float64Array(TILE_ROWS)

  function place({ends, idLow, idHigh, values}: Rows, row: number, r: number): void {
    tile.set(origin, r * depth)
    outside[r] = 0
    for (let k = row > 0 ? ends[row - 1] : 0, end = ends[row]; k < end; k++) {
      const column = index.find(idLow[k], idHigh === null ? 0 : idHigh[k])
      const value = values === null ? 1 : values[k]
      if (column < 0) outside[r] += gamma * value * value
      else tile[r * depth + column] = root * (value - centres[column])
    }
    const norm = halfNorm(tile, r) + outside[r]
    tileNorms[r] = Math.min(norm, FAR)
    if (norm >= FAR) tile.fill(0, r * depth, (r + 1) * depth)
  }

  function refine(r: number): void {
    const doubtful = NEGLIGIBLE - 1e-4 * tileNorms[r]
    for (let j = 0; j < count; j++) {
      if (exponents[r * width + j] < doubtful) continue
      let sum = 0
      for (let i = 0; i < depth; i++) sum += (tile[r * depth + i] - landmarks[j * depth + i]) ** 2
      exponents[r * width + j] = -sum / 2 - outside[r]
    }
  }

  return {
    kernel,
    exponents,
    spare,
    measure(rows, first, length) {
      for (let r = 0; r < length; r++) place(rows, first + r, r)
      const [c, a, b] = [exponents.byteOffset, tile.byteOffset, panels.byteOffset]
      kernel.multiply(c, width, a, b, 4 * Math.ceil(length / 4), depth, tileNorms.byteOffset, norms.byteOffset)
      for (let r = 0; r < length; r++) if (tileNorms[r] > LARGE_NORM) refine(r)
    },
    gram() {
      const own = rbfKernel(Float64Array, {matrix: width * width, scratch: width, left: width * depth, right: width * depth})
      own.left.set(landmarks)
      pack(landmarks, depth, 4, own.right)
      for (let i = 0; i < width; i += TILE_ROWS) {
        const [c, a] = [own.matrix.byteOffset + 8 * i * width, own.left.byteOffset + 8 * i * depth]
        own.kernel.addDoubles(c, width, a, own.right.byteOffset, Math.min(TILE_ROWS, width - i), i, depth)
      }
      return own
    },
  }
}

/** A row meets only the landmarks that share an id with it, through a list for each column. */
function sparseDistances({gamma, landmarks: count, ids, ends, columns, values: stored}: RbfStep, room: number): Distances {
  const [width, root] = [padded(count), Math.sqrt(2 * gamma)]
  const index = new ColumnIndex(ids)
  const {kernel, exponents, spare} = rbfKernel(Float32Array, {exponents: TILE_ROWS * width, spare: room})
  const starts = new Uint32Array(ids.length + 1)
  for (const column of columns) starts[column + 1]++
  for (let column = 0; column < ids.length; column++) starts[column + 1] += starts[column]
  const [next, owners, listed] = [starts.slice(), new Uint32Array(columns.length), new Float64Array(columns.length)]
  const norms = new Float64Array(width)
  for (let j = 0, k = 0; j < count; j++) {
    for (; k < ends[j]; k++) {
      const at = next[columns[k]]++
      owners[at] = j
      listed[at] = root * stored[k]
      norms[j] += listed[at] ** 2 / 2
    }
  }
  checkNorms(norms)
  norms.fill(FAR, count)
  const products = new Float64Array(width)
  const addColumn = (sums: Float64Array, column: number, value: number) => {
    for (let at = starts[column], end = starts[column + 1]; at < end; at++) sums[owners[at]] += value * listed[at]
  }
  return {
    kernel,
    exponents,
    spare,
    measure({ends, idLow, idHigh, values}, first, length) {
      for (let r = 0, row = first; r < length; r++, row++) {
        let norm = 0
        products.fill(0)
        for (let k = row > 0 ? ends[row - 1] : 0; k < ends[row]; k++) {
          const column = index.find(idLow[k], idHigh === null ? 0 : idHigh[k])
          const value = root * (values === null ? 1 : values[k])
          norm += (value * value) / 2
          if (column >= 0) addColumn(products, column, value)
        }
        for (let j = 0; j < width; j++) exponents[r * width + j] = norm < FAR ? products[j] - norm - norms[j] : -FAR
      }
    },
    gram() {
      const own = rbfKernel(Float64Array, {matrix: width * width, scratch: width})
      for (let j = 0, k = 0; j < count; j++) {
        const sums = own.matrix.subarray(j * width, (j + 1) * width)
        for (; k < ends[j]; k++) addColumn(sums, columns[k], root * stored[k])
      }
      return own
    },
  }
}

export const createDistances = (step: RbfStep, room = 0): Distances =>
  (step.ends.length === 0 ? denseDistances : sparseDistances)(step, room)
