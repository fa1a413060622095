// The bzip2 container: streams, each with a header, blocks that start at any bit, and a check of the blocks' checks.
// The kernel unpacks a block several times faster than the bzip2 program does, so that is never run.
import {instantiate, type Kernel} from '../../../wasm/instantiate.js'
import type {ByteReader, Bytes} from './byte-reader.js'

interface Bzip2Kernel extends Kernel, Record<'input' | 'inputBytes' | 'output' | 'memoryBytes' | 'position', WebAssembly.Global> {
  readBits(count: number): number
  readBlock(level: number, end: number): number
  checkOf(length: number): number
}

const [STREAM_MARK, BLOCK_MARK, END_MARK] = [0x425a68, 0x314159265359, 0x177245385090]
/** More than 900,000 codes of 20 bits and their tables take. */
const MOST_PACKED_BYTES = 2.5 * 2 ** 20

class Unpacker {
  private readonly kernel = instantiate<Bzip2Kernel>('bzip2')
  private readonly window: Buffer
  private filled = 0

  constructor(private readonly reader: ByteReader) {
    const {memory, memoryBytes, input, inputBytes} = this.kernel
    memory.grow(Math.ceil((memoryBytes.value as number) / 2 ** 16))
    this.window = Buffer.from(memory.buffer, input.value as number, inputBytes.value as number)
  }

  /** Moves to the next byte that is not 0, and gives whether there is one. */
  async findStream(): Promise<boolean> {
    const {position} = this.kernel
    position.value = 8 * Math.ceil((position.value as number) / 8)
    for (await this.fill(); position.value < 8 * this.filled; await this.fill()) {
      const rest = this.window.subarray((position.value as number) / 8, this.filled)
      const zeros = rest.findIndex((byte) => byte !== 0)
      position.value = (position.value as number) + 8 * (zeros < 0 ? rest.length : zeros)
      if (zeros >= 0) return true
    }
    return false
  }

  async *readStream(): Bytes {
    const {kernel} = this
    await this.fill()
    const [mark, level] = [this.bits(24), this.bits(8) - 48]
    if (mark !== STREAM_MARK || level < 1 || level > 9) throw new Error('invalid stream header')
    for (let checks = 0; ; await this.fill()) {
      const [mark, check] = [this.bits(24) * 2 ** 24 + this.bits(24), this.bits(32)]
      if (mark === END_MARK && check === checks) return
      const length = mark === BLOCK_MARK ? kernel.readBlock(level, 8 * this.filled) : 0
      if (length === 0) throw new Error('invalid or unfinished block')
      if (kernel.checkOf(length) !== check) throw new Error('a check does not match')
      checks = ((checks << 1) | (checks >>> 31)) ^ check
      yield Buffer.from(new Uint8Array(kernel.memory.buffer, kernel.output.value as number, length))
    }
  }

  private bits(count: number): number {
    if ((this.kernel.position.value as number) + count > 8 * this.filled) throw new Error('unexpected end of file')
    return this.kernel.readBits(count)
  }

  /** Makes the window hold the whole of the next block, or else all that is left. */
  private async fill(): Promise<void> {
    const {window, reader} = this
    const {position} = this.kernel
    let used = (position.value as number) >> 3
    if (used + MOST_PACKED_BYTES > window.length) {
      window.copyWithin(0, used, this.filled)
      position.value = (position.value as number) % 8
      this.filled -= used
      used = 0
    }
    for (let chunk; this.filled - used < MOST_PACKED_BYTES && (chunk = await reader.next());) {
      const copied = chunk.copy(window, this.filled)
      reader.putBack(chunk.subarray(copied))
      this.filled += copied
    }
  }
}

export async function* bunzip2(reader: ByteReader): Bytes {
  const unpacker = new Unpacker(reader)
  while (await unpacker.findStream()) yield* unpacker.readStream()
}
