// Finds Java, Spark and Hadoop on this machine.
import {spawnSync} from 'node:child_process'
import {existsSync, readdirSync, realpathSync, statSync} from 'node:fs'
import {basename, delimiter, dirname, join, resolve} from 'node:path'
import {HalfspaceError} from '../errors.js'

const isFile = (path: string) => existsSync(path) && statSync(path).isFile()

/** A program in the bin folder of the installation that `variable` names, or else on the PATH. */
function findProgram(name: string, variable: string): string | undefined {
  const home = process.env[variable]
  if (!home) {
    const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean)
    return folders.map((folder) => resolve(folder, name)).find(isFile)
  }
  const path = resolve(home, 'bin', name)
  if (!isFile(path)) throw new HalfspaceError(`${variable} is ${home}, which has no bin/${name}`)
  return path
}

function outputOf(command: string, args: string[]): string | undefined {
  const {status, stdout} = spawnSync(command, args, {encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'], timeout: 60_000})
  return status === 0 ? stdout.trim().split('\n').at(-1) : undefined
}

function jarsIn(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder).sort() : []
  return names.filter((name) => name.endsWith('.jar')).map((name) => join(folder, name))
}

export function findJava(): string {
  const java = findProgram('java', 'JAVA_HOME')
  if (!java) throw new HalfspaceError('cannot find Java, which Spark and HDFS need; install it, or set JAVA_HOME')
  return java
}

export interface Spark {
  home: string
  submit: string
  jars: string[]
}

export function findSpark(): Spark | undefined {
  const submit = findProgram('spark-submit', 'SPARK_HOME')
  if (!submit) return undefined
  const bin = dirname(realpathSync(submit))
  // pip puts Spark's scripts apart from its jars, with one more script that finds them.
  const finder = join(bin, 'find_spark_home.py')
  const home = resolve(process.env.SPARK_HOME || (isFile(finder) && outputOf(finder, [])) || dirname(bin))
  const jars = jarsIn(join(home, 'jars'))
  if (jars.length === 0)
    throw new HalfspaceError(`cannot find the jars of ${submit}; set SPARK_HOME to the folder that holds jars`)
  return {home, submit, jars}
}

/** The class path of an installed Hadoop, with its configuration. */
export function installedHadoop(): string[] | undefined {
  const hadoop = findProgram('hadoop', 'HADOOP_HOME')
  if (!hadoop) return undefined
  const entries = outputOf(hadoop, ['classpath'])?.split(delimiter)
  if (!entries) throw new HalfspaceError(`"${hadoop} classpath" failed; check HADOOP_HOME and JAVA_HOME`)
  return entries.flatMap((entry) => (basename(entry) === '*' ? jarsIn(dirname(entry)) : entry))
}

/** The class path of the Hadoop client within Spark. Leaving out Spark's other jars saves time at each start. */
export function hadoopWithin({home, jars}: Spark): string[] {
  const client = jars.filter((jar) => /^(hadoop-client-|slf4j-api|commons-logging|jcl-over-slf4j)/.test(basename(jar)))
  const isShaded = client.some((jar) => basename(jar).startsWith('hadoop-client-api'))
  const {HADOOP_CONF_DIR, SPARK_CONF_DIR} = process.env
  return [SPARK_CONF_DIR || join(home, 'conf'), ...(HADOOP_CONF_DIR ? [HADOOP_CONF_DIR] : []), ...(isShaded ? client : jars)]
}
