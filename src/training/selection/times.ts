// Cuts rows into parts that follow one another in time. The rows of one instant stay together.

/** Rows in order of time. */
export interface Timeline {
  rows: number
  timeAt: (place: number) => number
  /** Default: 1. */
  weightAt?: (place: number) => number
}

export function countInstants({rows, timeAt}: Timeline): number {
  let instants = Math.min(1, rows)
  for (let place = 1; place < rows; place++) if (timeAt(place) !== timeAt(place - 1)) instants++
  return instants
}

/**
 * Gives the part of a time. Each part ends as near to its share of the weight as it can, and has an instant or more, unless its
 * share is 0. There must be instants enough for that.
 */
export function partsInTime(timeline: Timeline, shares: number[]): (time: number) => number {
  const {rows, timeAt, weightAt = () => 1} = timeline
  const parts = [...shares.keys()].filter((part) => shares[part] > 0)
  let total = 0
  for (let place = 0; place < rows; place++) total += weightAt(place)

  /** The first time of each part but the first. */
  const starts: number[] = []
  let [before, goal, instantsLeft] = [0, shares[parts[0]] * total, countInstants(timeline)]
  for (let place = 0; starts.length < parts.length - 1; instantsLeft--) {
    const [first, time] = [place, timeAt(place)]
    let weight = 0
    for (; place < rows && timeAt(place) === time; place++) weight += weightAt(place)
    const isDue = before + weight / 2 > goal * (1 + 1e-12) || instantsLeft === parts.length - 1 - starts.length
    if (first > 0 && isDue) goal += shares[parts[starts.push(time)]] * total
    before += weight
  }
  return (time) => {
    let passed = 0
    while (passed < starts.length && starts[passed] <= time) passed++
    return parts[passed]
  }
}
