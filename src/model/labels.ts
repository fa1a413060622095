const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i

export function isNumericLabel(label: string): boolean {
  return NUMBER.test(label)
}

/** One spelling per label: "+1", "1.0" and "1e0" are all "1". A word stays as it is. */
export function canonicalLabel(text: string): string {
  if (!isNumericLabel(text)) return text
  // Whole numbers past 2^53 would merge with their neighbours as doubles.
  return /^[+-]?\d+(\.0*)?$/.test(text) ? String(BigInt(text.split('.')[0])) : String(Number(text))
}

/** Whether a model's classes were kept as they were written. Those that are all in their usual spelling count as numbers. */
export const areAsWritten = (labels: string[]) => labels.some((label) => canonicalLabel(label) !== label)

/** Whether these are -1 and +1, or 0.0 and 1.0. Flags, solvers and other tools know those classes by their numbers. */
export const arePlainPair = (labels: string[]) =>
  /^(-1(\.0+)?,\+?1(\.0+)?|0\.0+,1\.0+)$/.test([...new Set(labels)].slice(0, 3).sort(compareLabels).join())

/** The class that a flag names: as it is written if there is such a class, and otherwise in its usual spelling. */
export const namedLabel = (text: string, labels: string[]) => (labels.includes(text) ? text : canonicalLabel(text))

/** Numbers by value and before words, words by the alphabet whatever their case, and the same in every locale. */
export function compareLabels(a: string, b: string): number {
  const order = (x: string, y: string) => (x < y ? -1 : Number(x > y))
  if (isNumericLabel(a) !== isNumericLabel(b)) return isNumericLabel(a) ? -1 : 1
  const main = isNumericLabel(a) ? Number(a) - Number(b) : order(a.toLowerCase(), b.toLowerCase())
  return main || order(a, b)
}

/** A label for JSON: a number where that is exact. */
export function labelValue(label: string): string | number {
  return isNumericLabel(label) && String(Number(label)) === label ? Number(label) : label
}

/** What labels share if they differ only in letter case, Unicode form or a final full stop. */
export const foldedLabel = (label: string) => label.normalize('NFKC').toLowerCase().replace(/\.$/, '')
