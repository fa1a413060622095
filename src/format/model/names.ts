export const MODEL_FORMATS = ['native', 'liblinear'] as const
export type ModelFormat = (typeof MODEL_FORMATS)[number]
