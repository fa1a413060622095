import {DataError} from '../util/errors.js'
import {dataLimit, outOfMemory} from '../util/machine.js'
import type {BlockKernel, Pointer} from '../wasm/block.js'
import {instantiate} from '../wasm/instantiate.js'

export const tooLarge = () =>
  dataLimit() < Infinity
    ? outOfMemory()
    : new DataError(
        'the data does not fit in memory; --solver ftrl streams it instead, and --master spreads it over a Spark cluster',
      )

export type SavedVectors = Map<string, Float64Array>

/** A vector of doubles in a heap. */
export class Vector implements Pointer {
  private view: Float64Array = new Float64Array(0)

  constructor(
    private readonly heap: Heap,
    readonly address: number,
    readonly length: number,
  ) {}

  valueOf(): number {
    return this.address
  }

  /** The places [from, to), sharing their memory. */
  part(from: number, to = this.length): Vector {
    return new Vector(this.heap, this.address + 8 * from, to - from)
  }

  /** Valid until the heap's next allocation. */
  get values(): Float64Array {
    if (this.view.length !== this.length) this.view = new Float64Array(this.heap.kernel.memory.buffer, this.address, this.length)
    return this.view
  }

  /** this = a·x + b·y over the first `count` places. All three lie in one heap. */
  combine(a: number, x: Vector, b: number, y: Vector, count = this.length): void {
    this.heap.kernel.combine(this, a, x, b, y, count)
  }

  /** With d = other − this over the places [from, to): this·this, this·d and d·d. */
  moments(other: Vector, from = 0, to = this.length): number[] {
    const out = this.heap.vector('moments', 3)
    this.heap.kernel.moments(this.part(from), other.part(from), to - from, out)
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
  private readonly rooms = new Map<string, Vector>()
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

  /**
   * A vector of zeros. A heap frees nothing, so a later request for the same name gets the same memory if it fits.
   * `room` is the most that such a request will need.
   */
  vector(name: string, length: number, room = length): Vector {
    const held = this.rooms.get(name)
    const fits = held !== undefined && length <= held.length
    if (!fits) this.rooms.set(name, new Vector(this, this.allocate(8 * room), room))
    const earlier = this.vectors.get(name)
    const vector = fits && earlier?.length === length ? earlier : this.rooms.get(name)!.part(0, length)
    if (fits) vector.values.fill(0)
    this.vectors.set(name, vector)
    return vector
  }

  /** A vector that checkpoints save under this name, which must therefore never change. With `keep`, an earlier solve's values stay. */
  state(name: string, length: number, keep = false): Vector {
    this.stateNames.add(name)
    const earlier = this.vectors.get(name)
    return keep && earlier?.length === length ? earlier : this.vector(name, length)
  }

  saveVectors(): SavedVectors {
    return new Map([...this.stateNames].map((name) => [name, this.vectors.get(name)!.values.slice()]))
  }

  restoreVectors(saved: SavedVectors): void {
    for (const [name, values] of saved) this.state(name, values.length).values.set(values)
  }
}
