// What we use of hyparquet-writer, and the Thrift structs that it encodes. Their fields have numbers, which parquet.thrift in
// the format's specification names.
import type {AddedField} from './arrow-schema.js'

export type Struct = Record<`field_${number}`, unknown>

export async function loadEncoders() {
  const [{ByteWriter}, thrift, {writeRleBitPackedHybrid}, {snappyCompress}, {deserializeTCompactProtocol}, constants] =
    await Promise.all([
      import('hyparquet-writer/src/bytewriter.js'),
      import('hyparquet-writer/src/thrift.js'),
      import('hyparquet-writer/src/encoding.js'),
      import('hyparquet-writer/src/snappy.js'),
      import('hyparquet/src/thrift.js'),
      import('hyparquet/src/constants.js'),
    ])
  function written(write: (writer: InstanceType<typeof ByteWriter>) => unknown): Uint8Array {
    const writer = new ByteWriter()
    write(writer)
    return writer.getBytes()
  }

  /**
   * WORKAROUND: the library writes every whole number as an i32. Where the format has an i8, in the bit width of an integer and
   * the version of a variant, other readers then refuse the file. test/tables/parquet.test.js shows when that is mended.
   */
  function withByteFields(element: Struct): Struct {
    const [TRUE, FALSE, I8] = [1, 2, 3]
    const {field_10: integer, field_16: variant} = (element.field_10 ?? {}) as Record<string, Struct | undefined>
    const typed = ({field_1: byte, field_2: flag}: Struct) =>
      new thrift.ThriftStruct([
        [1, I8, byte as number],
        [2, flag ? TRUE : FALSE, flag as boolean | undefined],
      ])
    if (integer) return {...element, field_10: {field_10: typed(integer)}}
    return variant ? {...element, field_10: {field_16: typed(variant)}} : element
  }

  return {
    ...constants,
    snappy: (bytes: Uint8Array): Uint8Array => snappyCompress(bytes),
    struct: (fields: Struct) => written((writer) => thrift.serializeTCompactProtocol(writer, fields)),
    runs: (values: Uint32Array, width: number) => written((writer) => writeRleBitPackedHybrid(writer, values, width)),
    /** The elements of the schema in a footer, which encode to the same schema, whatever types it has; then those of `added`. */
    schemaIn(footer: Uint8Array, added: AddedField[]): Struct[] {
      const view = new DataView(footer.buffer, footer.byteOffset, footer.length)
      const [root, ...elements] = (deserializeTCompactProtocol({view, offset: 0}).field_2 as Struct[]).map(withByteFields)
      const more = added.map(({name, type}) => ({
        field_1: constants.ParquetTypes.indexOf(type),
        field_3: constants.FieldRepetitionTypes.indexOf('OPTIONAL'),
        field_4: name,
        field_6: type === 'BYTE_ARRAY' ? constants.ConvertedTypes.indexOf('UTF8') : undefined,
      }))
      return [{...root, field_5: (root.field_5 as number) + added.length}, ...elements, ...more]
    },
  }
}

export type Encoders = Awaited<ReturnType<typeof loadEncoders>>
