// Generates data, then runs each command on it. The files stay in .cache/demo.
import {execFileSync} from 'node:child_process'
import {mkdirSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {fileURLToPath} from 'node:url'
import {makeRows, toLibsvm} from './make-data.js'

const [bin, cwd] = ['../bin/run.js', '../.cache/demo'].map((path) => fileURLToPath(new URL(path, import.meta.url)))
mkdirSync(cwd, {recursive: true})
writeFileSync(join(cwd, 'all.libsvm'), toLibsvm(makeRows({rows: 50_000, features: 2000, perRow: 20})))

for (const command of [
  'split all.libsvm train.libsvm test.libsvm',
  'train train.libsvm demo.model --workers 2',
  'predict test.libsvm demo.model labels.txt --json',
  'evaluate test.libsvm demo.model',
]) {
  console.log(`\n$ halfspace ${command}`)
  execFileSync(process.execPath, [bin, ...command.split(' ')], {cwd, stdio: 'inherit'})
}
console.log(`\nThe files are in ${cwd}`)
