// The entry point of a worker on Spark, which Task.java starts. Standard input and output lead to that task's JVM.
import {once} from 'node:events'
import {existsSync} from 'node:fs'
import {connect} from 'node:net'
import {Worker} from 'node:worker_threads'
import {reasonOf} from '../util/errors.js'
import {readFully} from '../io/hadoop/channel.js'
import {hadoopFileSystem} from '../io/hadoop/index.js'
import {greetingOf} from '../transport/mesh.js'
import type {ToWorker} from '../workers/protocol.js'
import {JOBS} from './jobs.js'
import {WorkerHost} from '../workers/worker-host.js'
import {type Invitation, receiveMessages, sendMessage} from '../workers/spark/messages.js'
import {measureRoundTrip} from '../workers/spark/round-trip.js'

function quit(reason: string): never {
  console.error(`error: ${reason}`)
  process.exit(1)
}

function fromTask(length: number): Buffer {
  const bytes = Buffer.alloc(length)
  return readFully(0, bytes) ? bytes : quit('the Spark task ended')
}

if (parseInt(process.versions.node) < 20) quit(`the executor has Node ${process.version}, and halfspace needs 20 or later`)
const executor = process.ppid
const rank = fromTask(4).readUInt32BE()
const {host, port, size, token, folder} = JSON.parse(fromTask(fromTask(4).readUInt32BE()).toString()) as Invitation
const greetingAs = (caller: number) => greetingOf(Buffer.from(token, 'hex'), caller)
if (existsSync(folder)) process.chdir(folder)
// The task's JVM serves Hadoop's file systems, so this worker starts none of its own.
hadoopFileSystem({pipes: {requests: 1, replies: 0}})

const socket = connect({host, port, noDelay: true})
await once(socket, 'connect').catch((error) => quit(`cannot reach the coordinator: ${reasonOf(error)}; check spark.driver.host`))
socket.on('error', () => socket.destroy()).on('close', () => process.exit(0))
socket.write(greetingAs(rank))
// Without `stdout: true`, starting a thread makes standard output non-blocking, and the calls to the JVM need it to block.
new Worker(new URL('heartbeat.js', import.meta.url), {
  workerData: {host, port, executor, greeting: greetingAs(rank + size)},
  stdout: true,
})

// The address by which this machine reaches the coordinator is the one by which the other workers can reach it.
const network = {address: {host: socket.localAddress!, port: 0}, measureRoundTrip}
const worker = new WorkerHost(JOBS, (message) => sendMessage(socket, message), network)
receiveMessages<ToWorker>(socket, (message) => worker.accept(message))
