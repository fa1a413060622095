import {startBridge} from './bridge.js'
import {Channel, type Pipes} from './channel.js'
import {HdfsClient} from './client.js'
import {HdfsOutputs} from './output.js'

export interface HdfsOptions {
  /** The pipes to a JVM that runs already, as in a Spark task. Otherwise one is started at the first request. */
  pipes?: Pipes
  /** Hears that a slow request is still being worked on. */
  onWait?: () => void
}

export class Hdfs extends HdfsClient {
  readonly outputs = new HdfsOutputs(this)

  constructor({pipes, onWait}: HdfsOptions) {
    super(() => new Channel(pipes ?? startBridge(), onWait))
  }
}
