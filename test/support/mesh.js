import {randomBytes} from 'node:crypto'
import {Mesh, TOKEN_BYTES} from '../../dist/transport/mesh.js'

/** Runs `work(transport, addresses)` for each of `size` ranks in this process, over real sockets. */
export async function onMesh(size, work) {
  const token = randomBytes(TOKEN_BYTES)
  const meshes = Array.from({length: size}, (_, rank) => new Mesh(rank, size, token))
  const addresses = await Promise.all(meshes.map((mesh) => mesh.listen()))
  for (const mesh of meshes) mesh.meet(addresses)
  try {
    return await Promise.all(meshes.map((mesh) => work(mesh, addresses)))
  } finally {
    for (const mesh of meshes) mesh.close()
  }
}
