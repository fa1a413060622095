import {instantiate, type Kernel} from './instantiate.js'

interface PrinterKernel extends Kernel {
  freeStart(): number
  printRows(table: number, rows: number, width: number, picks: number, count: number, start: number): number
}

const PAGE = 65_536
/** The longest number and its space, and a line end. */
const MOST_BYTES = 27

/** The leading 128 bits of 10^power, rounded up. */
function leadingBits(power: number): bigint {
  const whole = 10n ** BigInt(Math.abs(power))
  const length = BigInt(whole.toString(2).length)
  const [top, bottom] = power >= 0 ? [whole << 128n, 1n << length] : [1n << (127n + length), whole]
  return (top + bottom - 1n) / bottom
}

/** Prints a table of doubles as lines, each number in the shortest form that reads back exactly and followed by a space. */
export class TablePrinter {
  /** The caller fills this, row by row. */
  readonly table: Float64Array
  private readonly kernel: PrinterKernel
  private readonly picksAt: number
  private readonly texts: number[]

  /** `picks` is as in the kernel's `printRows`. */
  constructor(
    readonly rows: number,
    private readonly width: number,
    private readonly picks: number[],
  ) {
    const storePower = (power: number, address: number) => {
      const bits = leadingBits(power)
      new BigUint64Array(this.kernel.memory.buffer, address, 2).set([bits, bits >> 64n])
    }
    this.kernel = instantiate<PrinterKernel>('printer', {shortest: {storePower}})
    const {memory} = this.kernel
    const start = this.kernel.freeStart()
    const textBytes = MOST_BYTES * rows * picks.length + 64
    this.picksAt = start + 8 * rows * width
    this.texts = [0, 1].map((k) => this.picksAt + 4 * picks.length + k * textBytes)
    memory.grow(Math.ceil((this.texts[1] + textBytes) / PAGE))
    this.table = new Float64Array(memory.buffer, start, rows * width)
    new Int32Array(memory.buffer, this.picksAt, picks.length).set(picks)
  }

  /** The text of the first rows. It stays valid during the next call, so one text can be written while the next is made. */
  print(rows: number): Uint8Array {
    const [start] = this.texts.reverse()
    const end = this.kernel.printRows(this.table.byteOffset, rows, this.width, this.picksAt, this.picks.length, start)
    return new Uint8Array(this.kernel.memory.buffer, start, end - start)
  }
}
