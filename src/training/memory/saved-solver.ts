// A solver's state as a checkpoint stores it. The stored names are part of the format, whatever the code calls them.
import type {Heap, SavedVectors} from '../../dataset/heap.js'
import type {Solver} from '../../solvers/solver.js'
import {VERSION_1} from '../released/solving.js'

/** The state that all workers hold alike. */
export interface SavedSolver {
  /** Absent in version 1. */
  version?: number
  memos: Record<string, unknown>[]
  vectors: SavedVectors
}

/** Properties whose name in the code is not the stored one. */
const RENAMED: Record<string, string | undefined> = {shrinkingThreshold: 'restSlack'}

const storedName = (name: string) => RENAMED[name] ?? name

export function saveSolver({savedState}: Solver, heap: Heap): SavedSolver {
  const memoOf = (objects: object[]) =>
    Object.fromEntries(objects.flatMap((object) => Object.entries(object)).map(([name, value]) => [storedName(name), value]))
  return {version: 2, memos: savedState.map(memoOf), vectors: heap.saveVectors()}
}

export function restoreSolver(solver: Solver, heap: Heap, {version, memos, vectors}: SavedSolver, classes: number): void {
  heap.restoreVectors(version === undefined && classes > 1 ? VERSION_1.interleaved(vectors, classes) : vectors)
  memos.forEach((memo, k) => {
    for (const object of solver.savedState[k] ?? [])
      for (const name of Object.keys(object))
        if (storedName(name) in memo) Object.assign(object, {[name]: memo[storedName(name)]})
  })
  solver.refresh?.()
}
