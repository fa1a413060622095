import {readFileSync} from 'node:fs'
import {HalfspaceError} from '../util/errors.js'
import {dataLimit, outOfMemory} from '../util/machine.js'

/** What every kernel module exports. Addresses come back as signed 32-bit numbers: apply `>>> 0`. */
export interface Kernel {
  memory: WebAssembly.Memory
}

const compiled = new Map<string, WebAssembly.Module>()

/** A new instance, with a memory of its own, of the module built from assembly/NAME/index.ts. */
export function instantiate<Exports extends Kernel>(name: string, imports: WebAssembly.Imports = {}): Exports {
  let module = compiled.get(name)
  if (!module) {
    module = new WebAssembly.Module(readFileSync(new URL(`${name}.wasm`, import.meta.url)))
    compiled.set(name, module)
  }
  try {
    return new WebAssembly.Instance(module, imports).exports as unknown as Exports
  } catch (error) {
    if (!(error instanceof RangeError)) throw error
    if (dataLimit() < Infinity) throw outOfMemory()
    throw new HalfspaceError(
      'WebAssembly cannot reserve its address space; lift `ulimit -v`, or set NODE_OPTIONS=--disable-wasm-trap-handler (Node 20.15 or later)',
    )
  }
}
