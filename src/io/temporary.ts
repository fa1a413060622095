import {rmSync} from 'node:fs'
import {onExit} from 'signal-exit'

/** Marks a file or folder for removal even if a signal ends the process. Gives the function that removes it now. */
export function temporary(path: string): () => void {
  const remove = () => rmSync(path, {recursive: true, force: true})
  const forget = onExit(remove)
  return () => {
    remove()
    forget()
  }
}
