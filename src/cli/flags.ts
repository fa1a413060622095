import {Args, Flags} from '@oclif/core'
import {UsageError} from '../errors.js'
import {isNumericLabel} from '../model/labels.js'
import {flagOf} from '../ranges.js'

/** A finite decimal number, or a usage error that names the flag. */
export function parseNumber(text: string, flag: string): number {
  const value = Number(text)
  if (!isNumericLabel(text) || !Number.isFinite(value)) throw new UsageError(`${flagOf(flag)} needs a number, not "${text}"`)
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

// Without `ignoreStdin`, oclif would fill a missing argument from standard input.
export const dataArgument = Args.string({
  description: 'A file, a folder of part files or a quoted glob, local or on hdfs://; or - for standard input.',
  required: true,
  ignoreStdin: true,
})

export const modelArgument = Args.string({description: 'A model in any format.', required: true, ignoreStdin: true})

export const thresholdFlag = numberFlag({
  helpValue: 'T',
  summary: "A row is positive if its score exceeds this. Default: the model's.",
})

export const workersFlag = () =>
  numberFlag({
    helpValue: 'N',
    summary: 'Child processes. Default: one per core that the input is large enough to use.',
  })

/** Puts flags under one heading in the help. */
export function inGroup<Group extends Record<string, {helpGroup?: string}>>(helpGroup: string, flags: Group): Group {
  for (const flag of Object.values(flags)) flag.helpGroup = helpGroup
  return flags
}

type CamelCase<Name> = Name extends `${infer Head}-${infer Tail}` ? `${Head}${Capitalize<CamelCase<Tail>>}` : Name
type CamelCased<Parsed> = {[Name in keyof Parsed as CamelCase<Exclude<Name, 'json' | 'quiet'>>]: Parsed[Name]}

/** Flags as the library's options, which have the same names in camel case. `--json` and `-q` stay with the command. */
export function camelCased<Parsed extends object>(flags: Parsed): CamelCased<Parsed> {
  const rename = (name: string) => name.replaceAll(/-(.)/g, (_, letter: string) => letter.toUpperCase())
  const options = Object.entries(flags).filter(([name]) => name !== 'json' && name !== 'quiet')
  return Object.fromEntries(options.map(([name, value]) => [rename(name), value])) as CamelCased<Parsed>
}
