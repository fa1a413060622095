// The arrays of a RowBatch, and the row that is being added to them. The host makes sure that there is room.

export let labels: usize = 0
export let ends: usize = 0
export let weights: usize = 0
export let targets: usize = 0
export let lows: usize = 0
export let highs: usize = 0
export let values: usize = 0
/** Per hashed entry, the addresses of the start and the end of its text. */
export let spans: usize = 0

export let rows: u32 = 0
export let entries: u32 = 0
/** Whether the entries of the open row may be out of order, or repeat an id. */
let unsorted = false

export function setRowArrays(labelsAt: usize, endsAt: usize, weightsAt: usize, targetsAt: usize): void {
  labels = labelsAt
  ends = endsAt
  weights = weightsAt
  targets = targetsAt
}

export function setEntryArrays(lowsAt: usize, highsAt: usize, valuesAt: usize, spansAt: usize): void {
  lows = lowsAt
  highs = highsAt
  values = valuesAt
  spans = spansAt
}

export function setCounts(rowCount: u32, entryCount: u32): void {
  rows = rowCount
  entries = entryCount
}

export function rowCount(): u32 {
  return rows
}

export function entryCount(): u32 {
  return entries
}

// @inline
function rowStart(): u32 {
  return rows == 0 ? 0 : load<u32>(ends + ((rows - 1) << 2))
}

// @inline
function idAt(entry: u32): u64 {
  return (u64(load<u32>(highs + (entry << 2))) << 32) | load<u32>(lows + (entry << 2))
}

// @inline
function put(entry: u32, id: u64, value: f64, span: u64): void {
  store<u32>(lows + (entry << 2), u32(id))
  store<u32>(highs + (entry << 2), u32(id >> 32))
  store<f64>(values + (entry << 3), value)
  store<u64>(spans + (entry << 3), span)
}

// @inline
function move(from: u32, to: u32): void {
  put(to, idAt(from), load<f64>(values + (from << 3)), load<u64>(spans + (from << 3)))
}

/** Call before adding entries that ascend from this id. */
// @inline
export function checkOrder(id: u64): void {
  if (entries > rowStart() && idAt(entries - 1) >= id) unsorted = true
}

// @inline
export function addEntry(id: u64, value: f64, start: usize, end: usize): void {
  checkOrder(id)
  put(entries++, id, value, (u64(end) << 32) | start)
}

export function addNumber(id: u32, value: f64): void {
  if (value != 0) addEntry(id, value, 0, 0)
}

/** Shell's sort, and then the values of each repeated id are summed. */
function sortRow(first: u32): void {
  let gap: u32 = 1
  while (gap < (entries - first) / 9) gap = 3 * gap + 1
  for (; gap > 0; gap /= 3) {
    for (let k = first + gap; k < entries; k++) {
      const id = idAt(k)
      const value = load<f64>(values + (k << 3))
      const span = load<u64>(spans + (k << 3))
      let at = k
      for (; at >= first + gap && idAt(at - gap) > id; at -= gap) move(at - gap, at)
      put(at, id, value, span)
    }
  }
  let last = first
  for (let k = first + 1; k < entries; k++) {
    if (idAt(k) != idAt(last)) move(k, ++last)
    else store<f64>(values + (last << 3), load<f64>(values + (last << 3)) + load<f64>(values + (k << 3)))
  }
  entries = last + 1
}

export function endRow(label: i32, weight: f64, target: f64): void {
  if (unsorted && entries > rowStart()) sortRow(rowStart())
  unsorted = false
  store<i32>(labels + (rows << 2), label)
  store<f64>(weights + (rows << 3), weight)
  store<f64>(targets + (rows << 3), target)
  store<u32>(ends + (rows++ << 2), entries)
}

export function dropRow(): void {
  entries = rowStart()
  unsorted = false
}
