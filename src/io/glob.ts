// Matches a glob against the listings of any file system. Only a folder in which a wildcard must be matched is listed.
import {findStatus} from './file-systems.js'
import {isHidden, type Listings} from './listings.js'
import {ANY_FOLDERS, parseGlob, type Pattern} from './pattern.js'
import type {FolderEntry} from './types.js'

export const hasWildcard = (path: string) => /[*?[{]/.test(path)

interface Match {
  path: string
  isFolder: boolean
}

function matchesOf({root, segments}: Pattern, listings: Listings): Match[] {
  const {fileSystem} = listings
  /** The folders that each `**` has entered, since links may lead in a circle. */
  const entered = new Set<string>()

  function walk(folder: string, at: number): Match[] {
    const segment = segments[at]
    const isLast = at === segments.length - 1
    // A last `**` matches the folder, which stands for all that is below it.
    if (at === segments.length || (segment === ANY_FOLDERS && isLast)) return [{path: folder, isFolder: true}]
    const follow = ({name, isFolder}: FolderEntry, next = at + 1): Match[] => {
      const path = fileSystem.join(folder, name)
      return isFolder ? walk(path, next) : isLast ? [{path, isFolder}] : []
    }
    if (typeof segment === 'string') {
      const entry = listings.find(folder, segment)
      return entry ? follow(entry) : []
    }
    const entries = listings.entries(folder)
    if (segment !== ANY_FOLDERS) return entries.flatMap((entry) => (segment(entry.name) ? follow(entry) : []))
    const place = `${at} ${fileSystem.realPath(folder)}`
    if (entered.has(place)) return []
    entered.add(place)
    return [...walk(folder, at + 1), ...entries.flatMap((entry) => (isHidden(entry.name) ? [] : follow(entry, at)))]
  }

  // In a/b/*.csv, a/b is looked up as one path, since we may have the right to list b but not a.
  const wildcard = segments.findIndex((segment) => typeof segment !== 'string')
  const names = segments.slice(0, wildcard < 0 ? undefined : wildcard) as string[]
  const start = fileSystem.join(root, ...names)
  const kind = findStatus(start, fileSystem)?.kind
  if (kind === 'folder') return walk(start, names.length)
  return kind && wildcard < 0 ? [{path: start, isFolder: false}] : []
}

/** The files and folders that match, in the order of their paths. A wildcard matches a hidden name only if its start is spelled out. */
export async function glob(pattern: string, listings: Listings): Promise<string[]> {
  const matches = (await parseGlob(pattern)).flatMap((alternative) => matchesOf(alternative, listings))
  const paths = new Map(matches.map(({path, isFolder}) => [isFolder ? `${path}/` : path, path]))
  return [...paths.keys()].sort().map((key) => paths.get(key)!)
}
