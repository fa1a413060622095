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

/** A spare vector serves a request that is up to this many times shorter. */
const MOST_WASTE = 16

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
    const out = this.heap.moments
    out.values.fill(0)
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

  /** Where `Vector.moments` gets its results. */
  readonly moments = new Vector(this, this.allocate(3 * 8), 3)
  /** A heap frees nothing, so what is given back waits here, from short to long. */
  private readonly spare: Vector[] = []
  private readonly states = new Map<string, {room: Vector; vector: Vector}>()

  allocate(bytes: number): number {
    return this.kernel.allocate(bytes) >>> 0
  }

  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.kernel.memory.buffer, address, length)
  }

  words(address: number, length: number): Uint32Array {
    return new Uint32Array(this.kernel.memory.buffer, address, length)
  }

  /** For `Scratch`: a vector of at least `room`, which starts with `length` zeros. */
  borrow(length: number, room: number): Vector {
    const at = this.spare.findIndex((spare) => spare.length >= room && spare.length <= MOST_WASTE * room)
    if (at < 0) return new Vector(this, this.allocate(8 * room), room)
    const [found] = this.spare.splice(at, 1)
    found.values.fill(0, 0, length)
    return found
  }

  giveBack(vector: Vector): void {
    this.spare.splice(this.spare.findLastIndex(({length}) => length < vector.length) + 1, 0, vector)
  }

  /**
   * A vector that checkpoints save under this name, which must therefore never change. It holds zeros, or with `keep` the
   * values of an earlier solve.
   */
  state(name: string, length: number, keep = false): Vector {
    const earlier = this.states.get(name)
    if (keep && earlier?.vector.length === length) return earlier.vector
    const fits = earlier !== undefined && length <= earlier.room.length
    const room = fits ? earlier.room : new Vector(this, this.allocate(8 * length), length)
    const vector = room.part(0, length)
    if (fits) vector.values.fill(0)
    this.states.set(name, {room, vector})
    return vector
  }

  saveVectors(): SavedVectors {
    return new Map([...this.states].map(([name, {vector}]) => [name, vector.values.slice()]))
  }

  restoreVectors(saved: SavedVectors): void {
    for (const [name, values] of saved) this.state(name, values.length).values.set(values)
  }
}
