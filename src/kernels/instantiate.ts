import {readFileSync} from 'node:fs'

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
  return new WebAssembly.Instance(module, imports).exports as unknown as Exports
}
