// The entry point of a child process. It lives only as long as the channel to its parent.
import type {FromWorker, ToWorker} from './protocol.js'
import {WorkerHost} from './worker-host.js'

const BEAT_MS = 500

const quit = () => process.exit(1)
const post = (message: FromWorker) => process.send?.(message, undefined, undefined, (error) => error && quit())
const host = new WorkerHost(post)
setInterval(() => post({kind: 'alive'}), BEAT_MS)
process.on('message', (message) => host.accept(message as ToWorker))
process.on('disconnect', quit)
if (!process.connected) quit()
