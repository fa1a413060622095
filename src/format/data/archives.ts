// The compressed forms that Node cannot read by itself.
import {PassThrough, pipeline, Readable} from 'node:stream'

type Bytes = AsyncIterable<Buffer>

export async function* bzip2(bytes: Bytes): Bytes {
  const {default: unbzip2} = await import('unbzip2-stream')
  // The library's stream is of the old kind, which cannot be iterated. Errors reach the reader of the last one.
  yield* pipeline(Readable.from(bytes), unbzip2(), new PassThrough(), () => {})
}

export async function* xz(bytes: Bytes): Bytes {
  const {XzReadableStream} = (await import('xz-decompress')).default
  const stream = new XzReadableStream(Readable.toWeb(Readable.from(bytes)) as ReadableStream<Uint8Array>)
  for await (const chunk of stream as unknown as AsyncIterable<Uint8Array>) yield Buffer.from(chunk)
}
