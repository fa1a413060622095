import {HalfspaceError, reasonOf, WorkerLostError} from '../util/errors.js'
import {dataLimit, outOfMemory} from '../util/machine.js'
import type {Observer} from '../util/observer.js'
import {endChild, endEarlyChildren, takeChild} from './children.js'
import type {FromWorker} from './protocol.js'
import {type Connect, RemoteWorkers} from './remote-workers.js'
import {SlotWriter} from './text-slots.js'
import type {WorkerGroup} from './launcher.js'

const ABORTS = ['SIGABRT', 'SIGTRAP', 'SIGSEGV', 'SIGILL']

function describeEnd(status: number | null, signal: string | null): string {
  if (signal === 'SIGKILL') return 'was killed (SIGKILL), perhaps for lack of memory'
  return signal ? `was ended by ${signal}` : `ended with status ${status}`
}

const forkWorker: Connect = (rank, accept, fail) => {
  const started = takeChild(new URL('../bundle/worker.js', import.meta.url))
  const child = started.process
  const slots = new SlotWriter(started.file)
  const gone = started.ended.then((end) => {
    if (end instanceof Error) fail(new HalfspaceError(`cannot start worker ${rank + 1}: ${reasonOf(end)}`))
    // V8 aborts when its heap cannot grow, and a new worker would meet the same limit.
    else if (dataLimit() < Infinity && ABORTS.includes(end.signal ?? '')) fail(outOfMemory())
    else fail(new WorkerLostError(`worker ${rank + 1} ${describeEnd(end.status, end.signal)}`))
  })
  let heard = false
  child.on('message', (message: FromWorker) => {
    heard = true
    if (message.kind !== 'alive') slots.release(message.id)
    accept(message)
  })
  // A worker sends no messages while it computes, so silence alone does not show that it hangs.
  const watchOver = async (pid: number) => {
    const {activityOf, timeoutSeconds, watch} = await import('./watchdog.js')
    const seconds = timeoutSeconds()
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
    post: (message) => child.connected && child.send(slots.pack(message), (error) => error && child.kill('SIGKILL')),
    close: () => (endChild(started), gone),
  }
}

export function startChildProcesses(job: string, workers: number, observer: Observer): Promise<WorkerGroup> {
  return new RemoteWorkers(workers, observer).start(job, forkWorker).finally(endEarlyChildren)
}
