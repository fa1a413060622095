// The syntax of a glob, which is the same on every file system: that of bash with globstar and extglob, except that
// brackets may also be part of a name.
import {parse, posix} from 'node:path'
import {isHidden} from './listings.js'

export const ANY_FOLDERS = Symbol('**')

/** What lies between two slashes: a name, a test of names, or `**`. */
export type Segment = string | ((name: string) => boolean) | typeof ANY_FOLDERS

/** A pattern without braces. */
export interface Pattern {
  /** The folder from which it starts, such as `.`, `/` or `hdfs://host/`. */
  root: string
  segments: Segment[]
}

/** The library drops, in silence, the alternatives past a limit. */
const MOST_ALTERNATIVES = 100_000
/** Stands for an escaped backslash while the library expands braces, which would remove its escape. */
const BACKSLASH = '\uFFFF'

const BEFORE_BRACES: [RegExp, string][] = [
  [/\\\\/g, BACKSLASH],
  // A shell would see a variable here.
  [/\\?\$(?=\{)/g, '[$]'],
  // Hadoop takes {a} as a list of one, and a shell as part of a name.
  [/(?<!\\)\{(?![^{}]*\.\.)([^{},\\]+)\}/g, '{$1,\\{$1\\}}'],
]

const IN_SEGMENT: [RegExp, string][] = [
  // Parentheses are literal in "copy (1)", but list alternatives in (a|b).
  [/(?<![@!+\\])\(([^|()]*)\)/g, '\\($1\\)'],
  [/(?<![@!+*?\\])\((?=[^()]*\|[^()]*\))/g, '@('],
  // "run[1]" matches a file of that very name, as well as "run1".
  [/(?<![\\[])\[([\p{L}\d_ ,=]+)\]/gu, '@([$1]|\\[$1\\])'],
]

const rewrite = (text: string, rules: [RegExp, string][]) => rules.reduce((text, [from, to]) => text.replaceAll(from, to), text)

/** The patterns that a glob's braces stand for. */
export async function parseGlob(glob: string): Promise<Pattern[]> {
  const {braceExpand, Minimatch} = await import('minimatch')
  const compiler = new Minimatch('', {dot: true})

  function segmentOf(text: string): Segment {
    const compiled = compiler.parse(rewrite(text, IN_SEGMENT))
    if (typeof compiled === 'string') return compiled
    if (!(compiled instanceof RegExp)) return ANY_FOLDERS
    // The library replaces the `test` of some expressions by a shortcut that ignores escapes.
    const expression = new RegExp(compiled)
    return (name) => name === text || (expression.test(name) && (isHidden(text) || !isHidden(name)))
  }

  const [url] = /^[a-z][a-z\d+.-]+:\/\/[^/]*\/?/i.exec(glob) ?? ['']
  const alternatives = braceExpand(rewrite(glob.slice(url.length), BEFORE_BRACES), {braceExpandMax: MOST_ALTERNATIVES + 1})
  if (alternatives.length > MOST_ALTERNATIVES) throw new Error(`its braces stand for over ${MOST_ALTERNATIVES} patterns`)
  return alternatives.map((alternative) => {
    const root = url ? '' : parse(alternative).root
    const texts = posix.normalize(alternative.slice(root.length).replaceAll(BACKSLASH, '\\\\')).split('/')
    return {root: url || root || '.', segments: texts.filter((text) => text !== '' && text !== '.').map(segmentOf)}
  })
}
