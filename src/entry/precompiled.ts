// Runs a bundle from the bytecode that the build saved, which spares Node most of its work at the start of a run.
// Any other version of Node finds none, and compiles the text.
import {existsSync, readFileSync, writeFileSync} from 'node:fs'
import {createRequire} from 'node:module'
import {Script} from 'node:vm'

/** A bundle evaluates to a function of this type. It gets `load` because a `vm.Script` cannot call `import()`. */
type Bundle = (require: NodeJS.Require, load: (name: string) => Promise<unknown>, filename: string) => void

const bytecodeOf = (filename: string) => `${filename}.${process.version}-${process.platform}-${process.arch}.bytecode`

function compile(filename: string, cachedData?: Buffer): Script {
  return new Script(readFileSync(filename, 'utf8'), {filename, cachedData})
}

export function runBundle(filename: string): void {
  const bytecode = bytecodeOf(filename)
  const bundle = compile(filename, existsSync(bytecode) ? readFileSync(bytecode) : undefined).runInThisContext() as Bundle
  bundle(createRequire(filename), (name) => import(name), filename)
}

/** V8 compiles a function only when it is first called, unless it is told otherwise; and it refuses bytecode saved under other flags. */
export async function saveBytecode(filename: string): Promise<void> {
  const {setFlagsFromString} = await import('node:v8')
  setFlagsFromString('--no-lazy')
  const script = compile(filename)
  setFlagsFromString('--lazy')
  writeFileSync(bytecodeOf(filename), script.createCachedData())
}
