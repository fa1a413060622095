// Builds dist/: installs the packages if they are missing, then compiles the kernels and the TypeScript.
import {spawnSync} from 'node:child_process'
import {existsSync, mkdirSync, readdirSync, statSync} from 'node:fs'
import {createRequire} from 'node:module'
import {join} from 'node:path'
import {fileURLToPath} from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

function run(command, args, options) {
  const {status} = spawnSync(command, args, {stdio: ['ignore', 2, 2], ...options})
  if (status !== 0) process.exit(status ?? 1)
}

const runTool = (path, args) => run(process.execPath, [createRequire(import.meta.url).resolve(path), ...args])
const modified = (path) => statSync(path, {throwIfNoEntry: false})?.mtimeMs ?? 0
const newestIn = (folder) =>
  Math.max(0, ...(existsSync(folder) ? readdirSync(folder) : []).map((name) => modified(join(folder, name))))

/** Each folder of src/kernels/assembly with an index.ts is one WebAssembly module; all may import from common/. */
function buildKernels() {
  const root = 'src/kernels/assembly'
  mkdirSync('dist/kernels', {recursive: true})
  for (const name of readdirSync(root)) {
    const entry = join(root, name, 'index.ts')
    if (!existsSync(entry)) continue
    const output = `dist/kernels/${name}.wasm`
    const changed = Math.max(newestIn(join(root, name)), newestIn(join(root, 'common')), modified('scripts/build.js'))
    if (modified(output) > changed) continue
    const options = [
      '-O3',
      '--enable',
      'simd',
      '--runtime',
      'stub',
      '--noAssert',
      '--uncheckedBehavior',
      'always',
      '--use',
      'abort=',
    ]
    runTool('assemblyscript/bin/asc.js', [entry, '--outFile', output, ...options])
  }
}

if (!existsSync('node_modules/assemblyscript')) {
  run('npm', ['ci', '--ignore-scripts', '--include=dev', '--global=false'], {shell: process.platform === 'win32'})
}
buildKernels()
runTool('typescript/bin/tsc', [])
