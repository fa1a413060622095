// Parquet. A piece is a range of the rows of one row group. The libraries are loaded only when a file is met.
import type {Format} from '../format.js'

export const parquet: Format = {
  detect: ({head}) => head.toString('latin1', 0, 4) === 'PAR1' && head[4] < 32,
  describe: async (sample, options) => (await import('./sample.js')).describeParquet(sample, options),
  cut: async ({sources, layout}) => (await import('./table.js')).cutParquet(sources, layout),
  createReader: async (layout, keeper) => (await import('./table.js')).parquetReader(layout, keeper),
  createCopier: async ({layout}) => (await import('./copier.js')).parquetCopier(layout),
}
