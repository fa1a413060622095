// Builds dist/: installs the packages if they are missing, and compiles the kernels and the TypeScript.
import {spawnSync} from 'node:child_process'
import {copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync} from 'node:fs'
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
const sourcesIn = (folder) =>
  (existsSync(folder) ? readdirSync(folder, {recursive: true}) : []).filter((name) => name.endsWith('.ts'))
const newestIn = (folder) => Math.max(0, ...sourcesIn(folder).map((name) => modified(join(folder, name))))

/** The other kernels' folders that this one's files import from. */
const importedFolders = (folder) =>
  sourcesIn(folder).flatMap((name) => readFileSync(join(folder, name), 'utf8').match(/(?<=from '\.\.\/)[\w-]+/g) ?? [])

/** A decorator on a function is not TypeScript, so the kernels write `// @inline`, which linters and editors accept. */
function readKernelSource(name, folder) {
  const path = join(folder, name)
  return existsSync(path) ? readFileSync(path, 'utf8').replaceAll(/^\/\/ @inline$/gm, '@inline') : null
}

/** Each folder of src/wasm/assembly with an index.ts is one WebAssembly module. */
async function buildKernels() {
  const root = 'src/wasm/assembly'
  mkdirSync('dist/wasm', {recursive: true})
  for (const name of readdirSync(root)) {
    const entry = join(root, name, 'index.ts')
    if (!existsSync(entry)) continue
    const output = `dist/wasm/${name}.wasm`
    const changed = Math.max(
      ...[name, ...importedFolders(join(root, name))].map((folder) => newestIn(join(root, folder))),
      modified('scripts/build.js'),
    )
    if (modified(output) > changed) continue
    const options = [
      '-O3',
      '--enable',
      'simd',
      '--runtime',
      'stub',
      '--noAssert',
      // This keeps the functions' names, for profilers.
      '--debug',
      '--uncheckedBehavior',
      'always',
      '--use',
      'abort=',
    ]
    const {default: asc} = await import('assemblyscript/asc')
    const {error} = await asc.main([entry, '--outFile', output, ...options], {stderr: process.stderr, readFile: readKernelSource})
    if (error) throw error
  }
}

/** The two compilers cannot see each other, so this checks that every loss of the TypeScript has its formulas. */
async function checkLosses() {
  const {FORMS, JOINT_LOSSES} = await import('../dist/model/losses.js')
  const {exportOf} = await import('../dist/wasm/block.js')
  const exported = WebAssembly.Module.exports(new WebAssembly.Module(readFileSync('dist/wasm/block.wasm'))).map(({name}) => name)
  const missing = [...Object.keys(FORMS), ...JOINT_LOSSES].map(exportOf).filter((name) => !exported.includes(name))
  if (missing.length > 0) throw new Error(`src/wasm/assembly/block/index.ts does not export ${missing.join(' or ')}`)
}

const {dependencies, devDependencies} = JSON.parse(readFileSync('package.json', 'utf8'))
if (Object.keys({...dependencies, ...devDependencies}).some((name) => !existsSync(join('node_modules', name)))) {
  run('npm', ['ci', '--ignore-scripts', '--include=dev', '--global=false'], {shell: process.platform === 'win32'})
}
await buildKernels()
runTool('typescript/bin/tsc', [])
await checkLosses()
run(process.execPath, ['scripts/document-options.js'])
for (const name of readdirSync('src', {recursive: true}))
  if (name.endsWith('.java')) copyFileSync(join('src', name), join('dist', name))
