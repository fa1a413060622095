import chalk from 'chalk'

/** Labels, names and settings come from a file, so control characters in them are escaped before they reach the terminal. */
export const plain = (value: string | number | boolean | null) =>
  String(value).replaceAll(/[\p{Cc}\p{Bidi_Control}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)

export const rounded = (value: number) => String(Number(value.toPrecision(6)))

/** Names and values in two columns. A row without a value is left out. */
export function table(rows: [string, string | undefined][]): string {
  const shown = rows.filter(([, value]) => value !== undefined)
  const width = Math.max(...shown.map(([name]) => name.length))
  return shown.map(([name, value]) => `${chalk.bold(name.padEnd(width))}  ${value}`).join('\n')
}

/** Cells in aligned columns, under a heading row. */
export function grid(rows: string[][], align: 'left' | 'right' = 'right'): string {
  const widths = rows[0].map((_, column) => rows.reduce((width, row) => Math.max(width, row[column].length), 0))
  const lines = rows.map((row) =>
    row
      .map((cell, column) => (align === 'left' ? cell.padEnd(widths[column]) : cell.padStart(widths[column])))
      .join('  ')
      .trimEnd(),
  )
  return [chalk.bold(lines[0]), ...lines.slice(1)].join('\n')
}
