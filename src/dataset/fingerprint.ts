import {createHash} from 'node:crypto'

import seedrandom from 'seedrandom'

import type {Dataset} from './dataset.js'

/** A digest per block of the ids, the rows' classes, and their scores under fixed random weights, which any changed value moves. */
export function fingerprints({blocks, ids, dimension}: Dataset): string[] {
  const random = seedrandom('fingerprint')
  const weights = Float64Array.from({length: dimension}, () => 1 + random())
  return blocks.map((block) => {
    block.setObjective('hinge', 1, dimension)
    return `${block.name} ${createHash('sha256').update(ids).update(block.classes).update(block.score(weights)).digest('hex')}`
  })
}
