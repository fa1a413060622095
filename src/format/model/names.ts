export const MODEL_FORMATS = ['native', 'liblinear', 'spark', 'spark-ml', 'angel', 'angel-state'] as const
export type ModelFormat = (typeof MODEL_FORMATS)[number]
