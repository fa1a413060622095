// Estimates from a share of the rows.

/** A sample takes runs of this many rows, since neighbours are cheaper to read. */
export const SAMPLE_RUN = 32

/** A sample is one of this many parts of the rows. Few rows are read whole. */
export const sampleParts = (rows: number) => (rows >= 20_000 ? 16 : 1)
