import {fork} from 'node:child_process'
import {HalfspaceError, reasonOf, WorkerLostError} from '../errors.js'
import type {Observer} from '../observer.js'
import type {FromWorker} from './protocol.js'
import {type Connect, RemoteCrew} from './remote-crew.js'
import type {Crew} from './team.js'

function describeEnd(status: number | null, signal: string | null): string {
  if (signal === 'SIGKILL') return 'was killed (SIGKILL), perhaps for lack of memory'
  return signal ? `was ended by ${signal}` : `ended with status ${status}`
}

const forkWorker: Connect = (rank, accept, fail) => {
  const child = fork(new URL('../bundle/worker.js', import.meta.url), [], {
    // A worker makes no TLS connection, and reading extra certificates can double Node's start-up.
    env: {...process.env, NODE_EXTRA_CA_CERTS: undefined},
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', process.env.DEBUG ? 'inherit' : 'ignore', 'ipc'],
  })
  const gone = new Promise<void>((resolve) => {
    child.on('error', (error) => {
      fail(new HalfspaceError(`cannot start worker ${rank + 1}: ${reasonOf(error)}`))
      resolve()
    })
    child.on('exit', (status, signal) => {
      fail(new WorkerLostError(`worker ${rank + 1} ${describeEnd(status, signal)}`))
      resolve()
    })
  })
  let heard = false
  child.on('message', (message) => {
    heard = true
    accept(message as FromWorker)
  })
  // A worker that computes says nothing, so silence alone does not show that it hangs.
  const watchOver = async (pid: number) => {
    const {activityOf, patienceSeconds, watch} = await import('./watchdog.js')
    const seconds = patienceSeconds()
    const isActive = activityOf(pid)
    const isAlive = () => {
      const alive = heard || isActive()
      heard = false
      return alive
    }
    await gone.then(
      watch(seconds, isAlive, () => fail(new WorkerLostError(`worker ${rank + 1} showed no sign of life for ${seconds} s`))),
    )
  }
  if (child.pid) watchOver(child.pid).catch(fail)
  return {
    // A send fails only if the child is ending, and its "exit" says why.
    post: (message) => child.connected && child.send(message, (error) => error && child.kill('SIGKILL')),
    close: () => (child.kill('SIGKILL'), gone),
  }
}

export function startChildProcesses(job: string, workers: number, observer: Observer): Promise<Crew> {
  return new RemoteCrew(workers, observer).start(job, forkWorker)
}
