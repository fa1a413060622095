/**
 * V8 runs a full collection whenever the new buffers add up to about the size of the heap. Our heap is small, so a process
 * that passes a stream on would spend half its time collecting. With more room, cheap young collections free those buffers.
 * Call this once the code has loaded, since V8 refuses saved bytecode after a flag has changed. The library changes no flag.
 */
export async function collectLessOften(): Promise<void> {
  const {setFlagsFromString} = await import('node:v8')
  setFlagsFromString('--heap-growing-percent=600')
}
