// The schema that Arrow's writers add to a footer: a FlatBuffers message after a mark and a length, in Base64.
// Message.fbs and Schema.fbs in Arrow's specification give the slots of its tables.

const MESSAGE = {version: 0, header: 2}
const SCHEMA = {fields: 1, metadata: 2}
const FIELD = {name: 0, typeTag: 2, type: 3, dictionary: 4, children: 5}
const TYPE_TAGS = {INT64: 2, DOUBLE: 3, BYTE_ARRAY: 5, duration: 18}

export interface ArrowField {
  name: string
  hasDictionary: boolean
  /** Of a duration, the power of ten of its ticks in a second. */
  digits?: number
}

class Message {
  readonly bytes: Buffer
  readonly root: number
  readonly schema: number
  /** How many more tables the bytes could hold. Offsets that repeat would otherwise list any number. */
  private room: number

  constructor(encoded: string) {
    const all = Buffer.from(encoded, 'base64')
    this.bytes = all.subarray(all.readInt32LE(0) === -1 ? 8 : 4)
    this.room = this.bytes.length
    this.root = this.follow(0)
    this.schema = this.child(this.root, MESSAGE.header)
  }

  /** Where the value in a slot of a table lies, or 0. */
  place(table: number, slot: number): number {
    const {bytes} = this
    const offsets = table - bytes.readInt32LE(table)
    const offset = 4 + 2 * slot < bytes.readUInt16LE(offsets) ? bytes.readUInt16LE(offsets + 4 + 2 * slot) : 0
    return offset && table + offset
  }

  /** What a slot points to, or 0. */
  child(table: number, slot: number): number {
    const at = this.place(table, slot)
    return at && this.follow(at)
  }

  /** A tag or an enumeration, all of which fit in their first byte. */
  byte(table: number, slot: number, byDefault = 0): number {
    const at = this.place(table, slot)
    return at ? this.bytes[at] : byDefault
  }

  text(table: number, slot: number): string {
    const at = this.child(table, slot)
    return at ? this.bytes.toString('utf8', at + 4, at + 4 + this.bytes.readUInt32LE(at)) : ''
  }

  tables(table: number, slot: number): number[] {
    const at = this.child(table, slot)
    const length = at && this.bytes.readUInt32LE(at)
    if ((this.room -= length) < 0) throw new Error('more fields than bytes')
    return Array.from({length}, (_, k) => this.follow(at + 4 + 4 * k))
  }

  private follow(at: number): number {
    return at + this.bytes.readUInt32LE(at)
  }
}

export function arrowFields(encoded: string): ArrowField[] {
  const message = new Message(encoded)
  const hasDictionary = (field: number): boolean =>
    message.child(field, FIELD.dictionary) > 0 || message.tables(field, FIELD.children).some(hasDictionary)
  return message.tables(message.schema, SCHEMA.fields).map((field) => ({
    name: message.text(field, FIELD.name),
    hasDictionary: hasDictionary(field),
    // The units are seconds, milliseconds, microseconds and nanoseconds, and the default is the second of them.
    digits:
      message.byte(field, FIELD.typeTag) === TYPE_TAGS.duration
        ? 3 * message.byte(message.child(field, FIELD.type), 0, 1)
        : undefined,
  }))
}

/** Writes in front of a message, since offsets point only forwards. A place counts from the old start, so new ones are negative. */
class Prepender {
  private start = 0

  constructor(private readonly parts: Buffer[]) {}

  /** Each item is a word, or an offset to a place. Gives the place of the first. */
  words(items: (number | {to: number})[]): number {
    const start = this.start - 4 * items.length
    const words = Int32Array.from(items, (item, k) => (typeof item === 'number' ? item : item.to - start - 4 * k))
    return this.add(Buffer.from(words.buffer))
  }

  /** Every value takes a word, and an absent one leaves its slot empty. */
  table(slots: (number | {to: number} | undefined)[]): number {
    const offsets = [4 + 2 * slots.length, 4 + 4 * slots.length, ...slots.map((slot, k) => (slot === undefined ? 0 : 4 + 4 * k))]
    const table = this.words([4 * Math.ceil(offsets.length / 2), ...slots.map((slot) => slot ?? 0)])
    this.add(Buffer.from(Uint16Array.from(offsets).buffer))
    return table
  }

  text(text: string): number {
    this.add(Buffer.from(`${text}\0`))
    return this.words([Buffer.byteLength(text)])
  }

  /** The whole message. The old part stays aligned to 8 bytes. */
  finish(root: number): string {
    this.words(this.start % 8 === 0 ? [{to: root}, 0] : [{to: root}])
    const length = this.parts.reduce((total, part) => total + part.length, 0)
    this.words([-1, length])
    return Buffer.concat(this.parts).toString('base64')
  }

  private add(bytes: Buffer): number {
    this.parts.unshift(Buffer.concat([bytes], 4 * Math.ceil(bytes.length / 4)))
    return (this.start -= this.parts[0].length)
  }
}

export interface AddedField {
  name: string
  /** Bytes are text. */
  type: 'INT64' | 'DOUBLE' | 'BYTE_ARRAY'
}

/** The same schema with more fields at its end, all of which may be null. */
export function withArrowFields(encoded: string, added: AddedField[]): string {
  const [IS_SCHEMA, TRUE, DOUBLE_PRECISION] = [1, 1, 2]
  const message = new Message(encoded)
  const out = new Prepender([message.bytes])
  const fields = added.map(({name, type}) => {
    const details = out.table({INT64: [64, TRUE], DOUBLE: [DOUBLE_PRECISION], BYTE_ARRAY: []}[type])
    return out.table([{to: out.text(name)}, TRUE, TYPE_TAGS[type], {to: details}, undefined, {to: out.words([0])}])
  })
  const all = [...message.tables(message.schema, SCHEMA.fields), ...fields]
  const metadata = message.child(message.schema, SCHEMA.metadata)
  const list = out.words([all.length, ...all.map((to) => ({to}))])
  const schema = out.table([undefined, {to: list}, metadata ? {to: metadata} : undefined])
  return out.finish(out.table([message.byte(message.root, MESSAGE.version), IS_SCHEMA, {to: schema}]))
}
