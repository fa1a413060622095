// Excel workbooks. The coordinator reads a sheet whole, and a piece is some of its rows as text. The library is loaded only when a file is met.
import {isXlsx} from '../foreign.js'
import type {Format} from '../format.js'

export const xlsx: Format = {
  detect: ({head}) => isXlsx(head.toString('latin1', 0, 2 ** 16)),
  describe: async (sample, options) => (await import('./sample.js')).describeWorkbooks(sample, options),
  cut: async ({sources, layout}) => (await import('./pieces.js')).cutWorkbooks(sources, layout),
  createReader: async (layout, keeper) => (await import('./reader.js')).sheetReader(layout, keeper),
  createCopier: async ({layout}, outputs) => (await import('./copier.js')).sheetCopier(layout, outputs),
}
