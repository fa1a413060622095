// A pass over a block's rows for the methods that work on the weights directly.
import {lossSlope, lossValue} from './losses'
import {order} from './order'
import {addRow, dot, rowAt} from './rows'

/**
 * Gives Σ c·loss(y·w·x) over the rows in order[0, count), and adds its gradient to `gradient`.
 */
export function addGradient(loss: i32, w: usize, count: u32, gradient: usize): f64 {
  let total: f64 = 0
  for (let k: u32 = 0; k < count; k++) {
    const i = load<u32>(order + (k << 2))
    const row = rowAt(i)
    const m = copysign<f64>(1, row.cost) * dot(row, w)
    const slope = lossSlope(loss, m)
    total += abs(row.cost) * lossValue(loss, m)
    if (slope != 0) addRow(row, gradient, -row.cost * slope)
  }
  return total
}
