// The help of one command. In full, it has the common jobs and flags first, and then the other flags by topic.
import {Config, Help, type Interfaces} from '@oclif/core'
import {kebabCase} from '../util/ranges.js'
import type {BaseCommand, ShortHelp} from './base-command.js'

type Flag = Interfaces.FlagInput[string]
type Row = [string, string | undefined]

/** A longer list of choices goes into the description, so that the column of names stays narrow. */
const MAX_LABEL_LENGTH = 26

function flagRow(name: string, flag: Flag): Row {
  const names = name.length === 1 ? `-${name}` : flag.char ? `-${flag.char}, --${name}` : `--${name}`
  const summary = flag.required ? `${flag.summary} Required.` : flag.summary
  if (flag.type === 'boolean') return [names, summary]
  const label = `${names} ${flag.options?.join('|') ?? String(flag.helpValue ?? 'VALUE')}`
  if (!flag.options || label.length <= MAX_LABEL_LENGTH) return [label, summary]
  return [`${names} NAME`, `${flag.options.slice(0, -1).join(', ')} or ${flag.options.at(-1)}. ${summary}`]
}

type Command = typeof BaseCommand

const allFlags = (command: Command): Interfaces.FlagInput => ({...command.flags, ...command.baseFlags})

/** The lines are not wrapped, so that they can be copied. */
const examplesSection = (formatter: Help, lines: string[]) =>
  [formatter.section('EXAMPLES', '').trimEnd(), ...lines.map((line) => `  ${line}`)].join('\n')

function fullSections(formatter: Help, command: Command): string[] {
  const groups = new Map<string | undefined, Row[]>([[undefined, []]])
  for (const [name, flag] of Object.entries<Flag>(allFlags(command)))
    groups.set(flag.helpGroup, [...(groups.get(flag.helpGroup) ?? []), flagRow(name, flag)])
  const examples = command.examples.flatMap((example) => [`# ${example.description}`, example.command])
  const args = Object.entries(command.args).map(([name, {description}]): Row => [name.toUpperCase(), description])
  return [
    examplesSection(formatter, examples),
    formatter.section('ARGUMENTS', args),
    ...[...groups].map(([topic = 'COMMON', rows]) => formatter.section(`${topic} FLAGS`, rows)),
  ]
}

function shortSections(formatter: Help, id: string, command: Command, {examples, options}: ShortHelp): string[] {
  const rows = Object.entries(options).map(([option, text]): Row => {
    const name = kebabCase(option)
    return [flagRow(name, allFlags(command)[name])[0], text]
  })
  return [
    examplesSection(formatter, examples),
    formatter.section('MAIN FLAGS', rows),
    `Run "halfspace ${id} --help" for all flags and more examples.`,
  ]
}

/** With `short`, a command that has a short help gives that. */
export async function commandHelp(id: string, command: Command, options: Interfaces.Options, short: boolean): Promise<string> {
  const formatter = new Help(await Config.load(options))
  const words = Object.entries(command.args).map(([name, {required}]) =>
    required ? name.toUpperCase() : `[${name.toUpperCase()}]`,
  )
  const usage = command.usage ?? [id, ...words, '[FLAGS]'].join(' ')
  return [
    command.summary,
    formatter.section('USAGE', `halfspace ${String(usage)}`),
    ...(short && command.shortHelp ? shortSections(formatter, id, command, command.shortHelp) : fullSections(formatter, command)),
  ].join('\n\n')
}
