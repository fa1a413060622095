import {randomBytes} from 'node:crypto'
import {once} from 'node:events'
import {type AddressInfo, createServer, type Socket} from 'node:net'
import {setTimeout as sleep} from 'node:timers/promises'
import {HalfspaceError, reasonOf, WorkerLostError} from '../../util/errors.js'
import {awaitGreeting, TOKEN_BYTES} from '../../transport/mesh.js'
import type {FromWorker} from '../protocol.js'
import type {Connect} from '../remote-workers.js'
import {timeoutSeconds, watch} from '../watchdog.js'
import type {Driver} from './driver.js'
import {type Invitation, receiveMessages, sendMessage} from './messages.js'
import {afterWaiting} from './placement.js'

/** How long workers get to end by themselves, before Spark is told to kill them. Spark takes longer to learn why one died. */
const GRACE_MS = {usual: 2000, afterDeath: 8000}

/** What Spark says when an executor or a worker was killed or went away. */
const LOSS = /ExecutorLostFailure|TaskKilled|requires more slots|ended with status 1(29|37|43)/

/** Spark's account of a failed stage, cut down to its cause. */
const causeIn = (reason: string) =>
  /halfspace: (.*)/.exec(reason)?.[1] ??
  /(ExecutorLostFailure|java\.\S+(Error|Exception)).*/.exec(reason)?.[0] ??
  reason.split('\n')[0]

/** The error for a failed stage. Before any worker has run, only a lost executor or worker leads to a restart. */
function failureOf(reason: string, hasRun: boolean): Error {
  const cause = causeIn(reason)
  if (cause.startsWith('cannot start Node')) {
    return new HalfspaceError(
      `${cause}; install Node 20 or later on the executors, or name it with --conf spark.halfspace.node=PATH`,
    )
  }
  const overuse = /Container killed by YARN for exceeding.*? memory limits\.( \S+ \w+ of \S+ \w+ \w+ memory used)?/.exec(
    reason,
  )?.[0]
  if (overuse) {
    return new HalfspaceError(
      `Spark ended the workers: ${overuse}; they hold their rows outside Java's heap, so raise --conf spark.executor.memoryOverhead, or use more workers`,
    )
  }
  if (hasRun || LOSS.test(reason)) return new WorkerLostError(`Spark ended the workers${cause && `: ${cause}`}`)
  return new HalfspaceError(`Spark could not start the workers: ${cause || 'they ended at once; check spark.halfspace.node'}`)
}

const addressOf = (socket: Socket) => (socket.remoteAddress ?? '').replace(/^::ffff:/, '')

/** One barrier stage, and the sockets on which its workers call in. Each stage has a token of its own. */
export class Stage {
  private readonly token = randomBytes(TOKEN_BYTES)
  private readonly timeout = timeoutSeconds()
  private readonly server = createServer({noDelay: true}, (socket) => this.admit(socket))
  private readonly sockets = new Set<Socket>()
  private readonly callers = new Map<number, Socket>()
  /** By rank. Ranks follow the machines' addresses, so that after a restart a block is on the same machine if it can be. */
  private ranked: Socket[] = []
  private job?: ReturnType<Driver['runStage']>
  private closing?: Promise<void>
  /** Why the stage ended, if Spark said so in time. It is empty after a success. */
  private reason?: string
  private onAssembled!: () => void
  private fail!: (error: Error) => void
  private readonly failure = new Promise<Error>((resolve) => (this.fail = resolve))

  constructor(
    private readonly driver: Driver,
    private readonly size: number,
    /** Whether workers have called in, now or in an earlier stage, which shows that the cluster is set up rightly. */
    private hasRun: boolean,
  ) {}

  /** The address of each worker's machine, by rank. */
  get hosts(): string[] {
    return this.ranked.map(addressOf)
  }

  /** Has Spark start the workers, and waits until all have called. */
  async assemble(seconds: number): Promise<void> {
    const {driver, server, size} = this
    const {host, bindAddress} = driver.address!
    await once(server.listen({host: bindAddress, port: 0, backlog: 2048}), 'listening').catch((error) => {
      throw new HalfspaceError(`cannot listen on ${bindAddress}: ${reasonOf(error)}`)
    })
    const {port} = server.address() as AddressInfo
    const invitation: Invitation = {host, port, size, token: this.token.toString('hex'), folder: process.cwd()}
    const assembled = new Promise<void>((resolve) => (this.onAssembled = resolve))
    this.job = driver.runStage(size, JSON.stringify(invitation))
    void this.job.ended.then((reason) => this.fail(driver.failure ?? failureOf(reason, this.hasRun)))
    const late = `not all of the ${size} workers had reached ${host}:${port} ${afterWaiting(seconds)}`
    const timer = setTimeout(() => this.fail(new (this.hasRun ? WorkerLostError : HalfspaceError)(late)), seconds * 1000)
    const failure = await Promise.race([assembled, this.failure])
    clearTimeout(timer)
    if (failure) throw failure
    if ([...this.callers.values()].some((socket) => socket.destroyed))
      throw new WorkerLostError('lost a worker while the others started')
    this.hasRun = true
    this.ranked = Array.from({length: size}, (_, caller) => this.callers.get(caller)!)
    this.ranked.sort((a, b) => addressOf(a).localeCompare(addressOf(b), 'en'))
  }

  readonly connect: Connect = (rank, accept, fail) => {
    const socket = this.ranked[rank]
    void this.failure.then(fail)
    receiveMessages<FromWorker>(socket, accept)
    return {post: (message) => sendMessage(socket, message), close: () => this.close()}
  }

  close(): Promise<void> {
    return (this.closing ??= this.end())
  }

  /** A worker's socket closes before Spark knows why. Once the stage is closed, this adds what Spark has said. */
  explain(loss: WorkerLostError): Error {
    const failure = this.reason ? failureOf(this.reason, true) : loss
    if (!(failure instanceof WorkerLostError)) return failure
    const cause = causeIn(this.reason ?? '')
    return loss.message.includes(cause) ? loss : new WorkerLostError(`${loss.message} (${cause})`)
  }

  private async end(): Promise<void> {
    const hasDied = [...this.callers.values()].some((socket) => socket.destroyed)
    this.server.close()
    for (const socket of this.sockets) socket.destroy()
    if (!this.job) return
    this.reason = await Promise.race([this.job.ended, sleep(GRACE_MS[hasDied ? 'afterDeath' : 'usual'], undefined, {ref: false})])
    if (this.reason === undefined) this.job.cancel()
  }

  private admit(socket: Socket): void {
    this.sockets.add(socket)
    socket.on('error', () => socket.destroy()).on('close', () => this.sockets.delete(socket))
    awaitGreeting(socket, this.token, (caller) => {
      if (caller >= 2 * this.size || this.callers.has(caller)) return void socket.destroy()
      const worker = `a worker on ${addressOf(socket)}`
      // While the workers start, one may be ended for the fault of another, and only Spark knows the cause.
      socket.on(
        'close',
        () => (this.hasRun || this.callers.size === 2 * this.size) && this.fail(new WorkerLostError(`lost ${worker}`)),
      )
      if (caller >= this.size) this.watchHeartbeat(socket, worker)
      if (this.callers.set(caller, socket).size === 2 * this.size) this.onAssembled()
    })
  }

  private watchHeartbeat(socket: Socket, worker: string): void {
    let heard = 0
    const hasBeaten = () => {
      const before = heard
      heard = socket.bytesRead
      return heard > before
    }
    const hung = () => this.fail(new WorkerLostError(`${worker} showed no sign of life for ${this.timeout} s`))
    socket.on('close', watch(this.timeout, hasBeaten, hung))
    socket.on('data', () => {}).resume()
  }
}
