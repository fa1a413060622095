// The host of assembly/rbf, which has the meaning of each function.
import {instantiate, type Kernel} from './instantiate.js'

export interface RbfKernel extends Kernel {
  freeStart(): number
  addDoubles(c: number, width: number, a: number, panels: number, rows: number, first: number, depth: number): void
  multiply(
    c: number,
    width: number,
    a: number,
    panels: number,
    rows: number,
    depth: number,
    ofRows: number,
    ofColumns: number,
  ): void
  exponentiate(start: number, count: number): void
  whiten(z: number, width: number, rows: number, factor: number): void
  factorise(matrix: number, width: number, shift: number, scratch: number): number
}

const PAGE = 65_536

/** Widths are whole panels, and counts of rows whole tiles. */
export const padded = (count: number) => 8 * Math.ceil(count / 8)

/** The place of U's entry (i, j) in the panels that `whiten` takes. */
export const factorPlace = (i: number, j: number) => 32 * (j >> 3) * ((j >> 3) + 1) + 8 * i + (j & 7)

/** A new instance, with arrays of zeros of these lengths in its memory. The address of one is its `byteOffset`. */
export function rbfKernel<Name extends string, Numbers>(
  Type: {new (buffer: ArrayBuffer, offset: number, length: number): Numbers; BYTES_PER_ELEMENT: number},
  lengths: Record<Name, number>,
): {kernel: RbfKernel} & Record<Name, Numbers> {
  const kernel = instantiate<RbfKernel>('rbf')
  let top = kernel.freeStart()
  const places = Object.entries<number>(lengths).map(([name, length]) => {
    const start = top
    top += 64 * Math.ceil((length * Type.BYTES_PER_ELEMENT) / 64)
    return {name, start, length}
  })
  kernel.memory.grow(Math.ceil(top / PAGE))
  const arrays = places.map(({name, start, length}) => [name, new Type(kernel.memory.buffer, start, length)])
  return {kernel, ...(Object.fromEntries(arrays) as Record<Name, Numbers>)}
}
