// Finds the command to run, and loads no other.
import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {fileURLToPath} from 'node:url'
import {type Interfaces, run, settings} from '@oclif/core'
import {UsageError} from '../util/errors.js'
import {didYouMean} from '../util/suggest.js'
import {beforeDoubleDash} from './flags.js'

const commands = {
  train: () => import('../commands/train.js'),
  predict: () => import('../commands/predict.js'),
  evaluate: () => import('../commands/evaluate.js'),
  transform: () => import('../commands/transform.js'),
  describe: () => import('../commands/describe.js'),
  split: () => import('../commands/split.js'),
  inspect: () => import('../commands/inspect.js'),
  convert: () => import('../commands/convert.js'),
}

const HELP_FLAGS = ['--help', '-h']
const OCLIF_WORDS = [...HELP_FLAGS, '--version', 'autocomplete']
const root = fileURLToPath(new URL('../..', import.meta.url))

const isCommand = (name: string): name is keyof typeof commands => Object.hasOwn(commands, name)

const asksForHelp = (argv: string[]) => beforeDoubleDash(argv).some((word) => HELP_FLAGS.includes(word))

function withoutDiscovery(): Interfaces.Options {
  const pjson = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as Interfaces.PJSON
  return {root, pjson: {...pjson, oclif: {bin: pjson.oclif.bin}}, userPlugins: false}
}

/**
 * Adds a suggestion to oclif's error for a flag that does not exist.
 * Drops its advice on repeatable flags, which is wrong for ours: they take one value each.
 */
function reworded(error: unknown): unknown {
  if (error instanceof Error) error.message = error.message.replace(/\n+Note: .* multiple values[^]*?(?=\nSee more|$)/, '')
  const {flags, parse} = error as {flags?: string[]; parse?: {input?: {flags: Interfaces.FlagInput}}}
  if (!flags || !parse?.input) return error
  const known = Object.keys(parse.input.flags).map((name) => (name.length === 1 ? `-${name}` : `--${name}`))
  const suggestion = didYouMean(flags[0].split('=')[0], known)
  return suggestion ? new UsageError(`Nonexistent flag: ${flags[0]}. ${suggestion}`) : error
}

async function runCommand(name: keyof typeof commands, argv: string[]): Promise<void> {
  const {default: command} = await commands[name]()
  if (asksForHelp(argv)) {
    const {commandHelp} = await import('./help.js')
    const short = !beforeDoubleDash(argv).includes('--help')
    process.stdout.write(`${await commandHelp(name, command, withoutDiscovery(), short)}\n`)
    return
  }
  try {
    await command.run(argv, withoutDiscovery())
  } catch (error) {
    throw reworded(error)
  }
}

export async function dispatch(argv: string[]): Promise<unknown> {
  settings.enableAutoTranspile = false
  const startsWithHelp = argv[0] === 'help' || (HELP_FLAGS.includes(argv[0]) && isCommand(argv[1]))
  const [name = '--help', ...rest] = startsWithHelp ? [...argv.slice(1), argv[0] === '-h' ? '-h' : '--help'] : argv
  if (isCommand(name)) return runCommand(name, rest)
  if (name === '--version') return run([name], withoutDiscovery())
  if (OCLIF_WORDS.includes(name.split(':')[0])) return (await import('./discovery.js')).runWithDiscovery([name, ...rest], root)
  const help =
    didYouMean(name, [...Object.keys(commands), ...OCLIF_WORDS]) ?? `Start with one of ${Object.keys(commands).join(', ')}.`
  throw new UsageError(`command ${name} not found. ${help}`)
}
