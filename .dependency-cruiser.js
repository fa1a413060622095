// The layers of src, from the top. A folder may import only from the lines below its own. docs/architecture.md describes them.
const LAYERS = [
  ['entry', 'index.ts'],
  ['(commands|cli)'],
  ['api'],
  ['training', 'report'],
  ['scoring', 'metrics'],
  ['workers', 'solvers'],
  ['dataset'],
  ['features'],
  ['format', 'transport'],
  ['wasm'],
  ['model', 'io'],
  ['util'],
]

const pathOf = (folders) => `^src/(${folders.join('|')})(/|$)`

const layerRules = LAYERS.flatMap((layer, depth) =>
  layer.map((folder) => ({
    name: `${folder} imports only from the layers below it`,
    severity: 'error',
    from: {path: pathOf([folder])},
    to: {path: '^src/', pathNot: pathOf([folder, ...LAYERS.slice(depth + 1).flat()])},
  })),
)

export default {
  forbidden: [
    ...layerRules,
    {name: 'every file is in a layer', severity: 'error', from: {}, to: {path: '^src/', pathNot: pathOf(LAYERS.flat())}},
    {name: 'no import cycles', severity: 'error', from: {}, to: {circular: true}},
    {name: 'every import resolves', severity: 'error', from: {}, to: {path: '^\\.', couldNotResolve: true}},
  ],
  options: {includeOnly: '^(src/|\\.)', tsPreCompilationDeps: true, tsConfig: {fileName: 'tsconfig.json'}},
}
