// The entry point of a child process. It lives only as long as the channel to its parent.
import type {ToWorker} from './protocol.js'
import {WorkerHost} from './worker-host.js'

const quit = () => process.exit(1)
const host = new WorkerHost((message) => process.send?.(message, undefined, undefined, (error) => error && quit()))
process.on('message', (message) => host.accept(message as ToWorker))
process.on('disconnect', quit)
if (!process.connected) quit()
