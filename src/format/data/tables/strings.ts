// What a typed format's column of strings declares.
import type {Cell, Declared} from './types.js'

/** Many files store numbers as strings, so only a zero in front, as in 01, shows that strings of digits are codes. */
export function declaredByStrings(cells: Cell[]): Declared | undefined {
  const filled = cells.filter((cell) => cell !== null && cell !== '')
  const areDigits = filled.every((cell) => typeof cell === 'string' && /^\d+$/.test(cell))
  return areDigits && filled.some((cell) => /^0\d/.test(cell as string)) ? 'string' : undefined
}
