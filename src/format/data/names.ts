/** The values of `--input-format`. formats.ts has an entry for each. */
export const INPUT_FORMATS = [
  'libsvm',
  'libsvm-weighted',
  'dense',
  'dummy',
  'parquet',
  'xlsx',
  'jsonl',
  'arff',
  'fasttext',
  'vw',
] as const
export type InputFormat = (typeof INPUT_FORMATS)[number]
