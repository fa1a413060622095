// Joins the compiled command line, oclif and the local worker into a few files under dist/bundle, since Node spends most of a short run
// finding and reading modules. The library uses the rest of dist as it is.
import {readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {join, relative, sep} from 'node:path'
import {fileURLToPath} from 'node:url'
import {build} from 'esbuild'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

const FOLDER = 'dist/bundle'
/** The packages that every run loads. Others stay in node_modules until they are needed. */
const BUNDLED = ['@oclif/core', 'chalk', 'fastest-levenshtein', 'seedrandom', 'signal-exit']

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

rmSync(FOLDER, {recursive: true, force: true})
const {metafile} = await build({
  entryPoints: {main: './dist/cli/main.js', worker: './dist/transport/worker.js'},
  outdir: FOLDER,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: ['typescript'],
  plugins: [ourModules],
  // oclif is CommonJS, and requires Node's own modules.
  banner: {js: "import {createRequire as requireFrom} from 'node:module'; const require = requireFrom(import.meta.url);"},
  // Its check of Node's version would look for a package.json that is not here.
  define: {'process.env.OCLIF_DISABLE_ENGINE_WARNING': '"true"'},
  metafile: true,
  logLevel: 'warning',
})
writeFileSync(join(FOLDER, 'LICENSES.txt'), licencesOf(Object.keys(metafile.inputs)).join('\n\n'))
