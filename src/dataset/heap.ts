import {DataError} from '../errors.js'
import type {BlockKernel} from '../kernels/block.js'
import {instantiate} from '../kernels/instantiate.js'

export const tooLarge = () =>
  new DataError('the data does not fit in memory; --solver ftrl streams it instead, and --master spreads it over a Spark cluster')

export type SavedVectors = Map<string, Float64Array>

/** A vector of doubles in a heap. */
export class Vector {
  private view: Float64Array = new Float64Array(0)

  constructor(
    private readonly heap: Heap,
    readonly address: number,
    readonly length: number,
  ) {}

  /** Holds until the heap's next allocation. */
  get values(): Float64Array {
    if (this.view.length !== this.length) this.view = new Float64Array(this.heap.kernel.memory.buffer, this.address, this.length)
    return this.view
  }

  /** this = a·x + b·y over the first `count` places. All three lie in one heap. */
  combine(a: number, x: Vector, b: number, y: Vector, count = this.length): void {
    this.heap.kernel.combine(this.address, a, x.address, b, y.address, count)
  }

  /** With d = other − this over the places [from, to): this·this, this·d and d·d. */
  moments(other: Vector, from = 0, to = this.length): number[] {
    const out = this.heap.vector('moments', 3)
    this.heap.kernel.moments(this.address + 8 * from, other.address + 8 * from, to - from, out.address)
    return [...out.values]
  }
}

/** An instance of the block kernel, with a memory of its own. */
export class Heap {
  readonly kernel = instantiate<BlockKernel>('block', {
    arena: {
      outOfMemory: () => {
        throw tooLarge()
      },
    },
  })

  private readonly vectors = new Map<string, Vector>()
  private readonly stateNames = new Set<string>()

  allocate(bytes: number): number {
    return this.kernel.allocate(bytes) >>> 0
  }

  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.kernel.memory.buffer, address, length)
  }

  words(address: number, length: number): Uint32Array {
    return new Uint32Array(this.kernel.memory.buffer, address, length)
  }

  /** A vector of zeros. A heap frees nothing, so a later solve that asks for the same name gets the same memory. */
  vector(name: string, length: number): Vector {
    let vector = this.vectors.get(name)
    if (vector?.length === length) vector.values.fill(0)
    else this.vectors.set(name, (vector = new Vector(this, this.allocate(8 * length), length)))
    return vector
  }

  /** A vector that a solver carries from round to round, and so is saved. With `keep`, an earlier solve's values stay. */
  state(name: string, length: number, keep = false): Vector {
    this.stateNames.add(name)
    return (keep && this.vectors.get(name)) || this.vector(name, length)
  }

  saveVectors(): SavedVectors {
    return new Map([...this.stateNames].map((name) => [name, this.vectors.get(name)!.values.slice()]))
  }

  restoreVectors(saved: SavedVectors): void {
    for (const [name, values] of saved) this.state(name, values.length).values.set(values)
  }
}
