// Working vectors. Each has one owner at a time, and its memory serves another only once that has released it.
import type {Heap, Vector} from './heap.js'

/** The owner of some vectors, in any number of heaps. */
export class Scratch {
  private readonly held: [heap: Heap, room: Vector][] = []

  /** A vector of zeros. `room` is the most that the next such request may need, so that the memory is taken once. */
  vector(heap: Heap, length: number, room = length): Vector {
    const borrowed = heap.borrow(length, room)
    this.held.push([heap, borrowed])
    return borrowed.part(0, length)
  }

  /** None of its vectors may be used after this. */
  release(): void {
    for (const [heap, room] of this.held.splice(0)) heap.giveBack(room)
  }
}

/** For vectors that last as long as `work`, or the promise that it gives. */
export function withScratch<Result>(work: (scratch: Scratch) => Result): Result {
  const scratch = new Scratch()
  const result = work(scratch)
  if (result instanceof Promise) return result.finally(() => scratch.release()) as Result
  scratch.release()
  return result
}
