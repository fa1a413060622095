// Steps that all workers take together. Each worker must make the same calls in the same order.
import {deserialize, serialize} from 'node:v8'
import type {Transport} from './transport.js'

/** The ranks of the other workers. */
export function peersOf({rank, size}: Transport): number[] {
  return Array.from({length: size - 1}, (_, i) => (rank + 1 + i) % size)
}

export function sendValue(transport: Transport, peer: number, value: unknown): Promise<void> {
  return transport.send(peer, serialize(value))
}

export async function receiveValue<Value>(transport: Transport, peer: number): Promise<Value> {
  return deserialize(await transport.receive(peer)) as Value
}

/** Gives every worker the values of all, in rank order. For small values: the traffic grows with the workers. */
export async function allGather<Value>(transport: Transport, value: Value): Promise<Value[]> {
  const values = Array.from({length: transport.size}, (_, rank) =>
    rank === transport.rank ? Promise.resolve(value) : receiveValue<Value>(transport, rank),
  )
  const [gathered] = await Promise.all([
    Promise.all(values),
    ...peersOf(transport).map((peer) => sendValue(transport, peer, value)),
  ])
  return gathered
}

/**
 * Gives every worker the combination of all values, along a binomial tree.
 * The grouping depends on the number of workers, so `combine` must be exact: no floating-point sums.
 */
export async function allCombine<Value>(
  transport: Transport,
  own: Value,
  combine: (a: Value, b: Value) => Value,
): Promise<Value> {
  const {rank, size} = transport
  const children: number[] = []
  let value = own
  let step = 1
  for (; step < size && (rank & step) === 0; step *= 2) {
    if (rank + step >= size) continue
    children.unshift(rank + step)
    value = combine(value, await receiveValue<Value>(transport, rank + step))
  }
  if (rank > 0)
    [value] = await Promise.all([receiveValue<Value>(transport, rank - step), sendValue(transport, rank - step, value)])
  for (const child of children) await sendValue(transport, child, value)
  return value
}
