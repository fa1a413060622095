// Joins the compiled modules into a few files: the command line with its local worker, and the worker for Spark.
import {copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join, relative, sep} from 'node:path'
import {fileURLToPath} from 'node:url'
import {build} from 'esbuild'
import {saveBytecode} from '../dist/entry/precompiled.js'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

const FOLDER = 'dist/bundle'
const ENTRIES = {main: './dist/entry/main.js', worker: './dist/entry/worker.js'}
/** The packages that every run loads. Others stay in node_modules until they are needed. */
const BUNDLED = ['@oclif/core', 'chalk', 'fastest-levenshtein', 'seedrandom', 'signal-exit']
/** A static import becomes a `require`, which early versions of Node 20 allow only of CommonJS, such as these. */
const REQUIRED = ['fflate', 'murmurhash']
/** These modules need Node's own loader. They get copies of their own of whatever they import. */
const UNBUNDLED = ['../cli/discovery.js', '../report/evaluation.js', '../report/regression.js', '../report/training.js']
/** The first thing that the command line does. Small runs never load the code for child processes. */
const START_WORKERS = `import {guessWorkers} from './dist/entry/guess-workers.js'
  for (let left = guessWorkers(process.argv.slice(2)); left > 0; left--)
    require('./dist/workers/children.js').startEarly(require('node:path').join(__dirname, 'worker.js'))`
const FOR_NODE = {bundle: true, platform: 'node', target: 'node20', logLevel: 'warning'}

const isOurs = (path) => relative('.', path).startsWith(`dist${sep}`)
const placeOf = (path) => relative(FOLDER, path).replaceAll(sep, '/')

/** In a bundle, a module still finds kernels and workers beside its own place in dist, and imports what is left out. */
function adapt(path) {
  const url = `new URL(${JSON.stringify(placeOf(path))}, require('node:url').pathToFileURL(__filename)).href`
  return readFileSync(path, 'utf8')
    .replaceAll('import.meta.url', url)
    .replaceAll(/\bimport\('(?!node:)(.+?)'\)/g, (call, name) => {
      if (!name.startsWith('.')) return `__load('${name}')`
      const place = placeOf(join(path, '..', name))
      return UNBUNDLED.includes(place) ? `__load('${place}')` : call
    })
}

const ourModules = {
  name: 'our modules',
  setup({onLoad, onResolve}) {
    onResolve({filter: /^[^.]/}, ({path, importer}) => {
      if (!isOurs(importer) || BUNDLED.includes(path)) return undefined
      if (path.startsWith('node:') || REQUIRED.includes(path)) return {external: true}
      throw new Error(`load ${path} with import(), or list it in scripts/bundle.js`)
    })
    onLoad({filter: /\.js$/}, ({path}) => (isOurs(path) ? {contents: adapt(path)} : undefined))
  },
}

function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []))
  return [...folders].sort().map((folder) => {
    const {name, version, license} = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
    const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file))
    return [`${name} ${version} (${license})`, ...files.map((file) => readFileSync(join(folder, file), 'utf8'))].join('\n\n')
  })
}

/** Each entry becomes a bundle, its bytecode, and a script that runs it. The library uses the rest of dist as it is. */
async function bundleCommandLine() {
  rmSync(FOLDER, {recursive: true, force: true})
  const {metafile} = await build({
    ...FOR_NODE,
    outdir: FOLDER,
    entryPoints: ENTRIES,
    entryNames: '[name].bundle',
    banner: {js: '(function (require, __load, __filename) {'},
    footer: {js: '})'},
    supported: {'dynamic-import': false},
    external: ['typescript'],
    plugins: [ourModules],
    // oclif's check of Node's version would look for a package.json that is not here.
    define: {'process.env.OCLIF_DISABLE_ENGINE_WARNING': '"true"'},
    metafile: true,
  })
  for (const name of Object.keys(ENTRIES)) {
    const contents = `import {runBundle} from './dist/entry/precompiled.js'
      ${name === 'main' ? START_WORKERS : ''}
      runBundle(__filename.replace(/js$/, 'bundle.js'))`
    await build({...FOR_NODE, outfile: join(FOLDER, `${name}.js`), stdin: {contents, resolveDir: '.'}})
    await saveBytecode(join(FOLDER, `${name}.bundle.js`))
  }
  writeFileSync(join(FOLDER, 'package.json'), '{"type": "commonjs"}\n')
  writeFileSync(join(FOLDER, 'LICENSES.txt'), licencesOf(Object.keys(metafile.inputs)).join('\n\n'))
}

/** The worker that travels with a Spark job needs no node_modules. */
async function bundleSparkWorker() {
  const outdir = 'dist/workers/spark/bundle'
  const entryPoints = {
    worker: 'dist/entry/spark-worker.js',
    heartbeat: 'dist/entry/heartbeat.js',
    decoder: 'dist/format/model/spark/decoder.js',
  }
  // The CommonJS packages in the bundle ask for Node's own modules by `require`.
  const banner = {js: "const require = (await import('node:module')).createRequire(import.meta.url);"}
  await build({...FOR_NODE, format: 'esm', entryPoints, outdir, banner})
  writeFileSync(join(outdir, 'package.json'), '{"type": "module"}\n')
  for (const name of readdirSync('dist/wasm'))
    if (name.endsWith('.wasm')) copyFileSync(join('dist/wasm', name), join(outdir, name))
}

await bundleCommandLine()
await bundleSparkWorker()
