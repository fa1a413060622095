// Joins the compiled modules into a few files: the command line with its local worker, and the worker for Spark.
import {copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join, relative, sep} from 'node:path'
import {fileURLToPath} from 'node:url'
import {build} from 'esbuild'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

const FOLDER = 'dist/bundle'
/** The packages that every run loads. Others stay in node_modules until they are needed. */
const BUNDLED = ['@oclif/core', 'chalk', 'fastest-levenshtein', 'seedrandom', 'signal-exit']

const FOR_NODE = {
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  // The CommonJS packages in a bundle ask for Node's own modules by `require`.
  banner: {js: "import {createRequire as requireFrom} from 'node:module'; const require = requireFrom(import.meta.url);"},
}

const isOurs = (path) => relative('.', path).startsWith(`dist${sep}`)

const ourModules = {
  name: 'our modules',
  setup({onLoad, onResolve}) {
    onResolve({filter: /^[^.]/}, ({path, importer}) =>
      isOurs(importer) && !BUNDLED.includes(path) ? {external: true} : undefined,
    )
    // A module goes on finding kernels and workers beside its own place in dist.
    onLoad({filter: /\.js$/}, ({path}) => {
      if (!isOurs(path)) return undefined
      const place = JSON.stringify(relative(FOLDER, path).replaceAll(sep, '/'))
      return {contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', `new URL(${place}, import.meta.url).href`)}
    })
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

/** Node spends most of a short run finding and reading modules. The library uses the rest of dist as it is. */
async function bundleCommandLine() {
  rmSync(FOLDER, {recursive: true, force: true})
  const {metafile} = await build({
    ...FOR_NODE,
    entryPoints: {main: './dist/cli/main.js', worker: './dist/transport/worker.js'},
    outdir: FOLDER,
    splitting: true,
    external: ['typescript'],
    plugins: [ourModules],
    // oclif's check of Node's version would look for a package.json that is not here.
    define: {'process.env.OCLIF_DISABLE_ENGINE_WARNING': '"true"'},
    metafile: true,
  })
  writeFileSync(join(FOLDER, 'LICENSES.txt'), licencesOf(Object.keys(metafile.inputs)).join('\n\n'))
}

/** The worker that travels with a Spark job needs no node_modules. */
async function bundleSparkWorker() {
  const outdir = 'dist/spark/bundle'
  const entryPoints = {
    worker: 'dist/spark/worker.js',
    pulse: 'dist/spark/pulse.js',
    decoder: 'dist/format/model/spark/decoder.js',
  }
  await build({...FOR_NODE, entryPoints, outdir})
  writeFileSync(join(outdir, 'package.json'), '{"type": "module"}\n')
  for (const name of readdirSync('dist/kernels'))
    if (name.endsWith('.wasm')) copyFileSync(join('dist/kernels', name), join(outdir, name))
}

await bundleCommandLine()
await bundleSparkWorker()
