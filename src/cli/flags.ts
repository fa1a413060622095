import {Flags} from '@oclif/core'
import {UsageError} from '../errors.js'
import type {DataOptions} from '../format/data/types.js'
import {isNumericLabel} from '../model/labels.js'

/** A finite decimal number, or a usage error that names the flag. */
export function parseNumber(text: string, flag: string): number {
  const value = Number(text)
  if (!isNumericLabel(text) || !Number.isFinite(value)) throw new UsageError(`--${flag} needs a number, not "${text}"`)
  return value
}

/** A flag that takes any finite number. The library checks its range. */
export const numberFlag = Flags.custom<number>({
  parse: (text, _context, flag) => Promise.resolve(parseNumber(text, flag.name)),
})

/** A seed: a whole number, or "random". */
export const seedFlag = Flags.custom<number | 'random'>({
  helpValue: 'N|random',
  parse: (text) => Promise.resolve(text === 'random' ? text : parseNumber(text, 'seed')),
})

/** The flags that describe DATA, for every command that reads it. */
export const dataFlags = {
  'input-format': Flags.option({
    options: ['libsvm', 'dense', 'dummy'] as const,
    summary: 'The layout of DATA. Default: detected from its first rows.',
    helpGroup: 'DATA',
  })(),
  'label-column': Flags.string({
    summary: 'The label of dense rows. Default: a column headed label, target, class or y, else the first.',
    helpValue: 'NAME|N|none',
    helpGroup: 'DATA',
  }),
  'zero-based': Flags.boolean({summary: 'Add 1 to every feature id. A native model remembers this.', helpGroup: 'DATA'}),
}

export function dataOptions(flags: {
  'input-format'?: DataOptions['inputFormat']
  'label-column'?: string
  'zero-based'?: boolean
}): DataOptions {
  return {inputFormat: flags['input-format'], labelColumn: flags['label-column'], zeroBased: flags['zero-based']}
}
