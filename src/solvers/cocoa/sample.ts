/** A sample takes runs of this many rows, since neighbours are cheaper to read. */
export const SAMPLE_RUN = 32
