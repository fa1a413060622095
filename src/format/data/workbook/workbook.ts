// A workbook's file: the sheets that it lists, and one of them as the library reads it.
import {posix} from 'node:path'
import {zipSync} from 'fflate'
import type {Sheet} from 'hucre/xlsx'
import {DataError, HalfspaceError, reasonOf} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import {isXlsx, refuseForeign} from '../foreign.js'
import {damaged, MOST_BYTES, MOST_TAGS, tooLarge} from './limits.js'
import {checkedSheet} from './sheet-xml.js'
import {Zip} from './zip.js'

export interface SheetEntry {
  name: string
  hidden: boolean
  /** Its part. A sheet that is only a chart has none. */
  path?: string
}

/** The settings that bear on what a cell means. */
export interface Settings {
  countsFrom1904: boolean
  /** Whether the writer asks Excel to work out the formulas when it opens the file. */
  awaitsCalculation: boolean
}

/** A format such as [h]:mm, which shows a length of time. */
export const ELAPSED = /\[(h+|m+|s+)\]/i

type Attributes = Record<string, string | undefined>
type ReadXml = (typeof import('hucre/xml'))['readXml']

const relationsPath = (part: string) => posix.join(posix.dirname(part), '_rels', `${posix.basename(part)}.rels`)
const isSet = (value?: string) => value === '1' || value === 'true'

function countOf(pattern: RegExp, text: string): number {
  let count = 0
  while (pattern.test(text)) count++
  return count
}

/** A currency such as [$din.-81A] has letters that the library takes for those of a date. */
const withoutCurrencies = (styles: string) => styles.replaceAll(/\[\$[^[\]]*\]/g, '')

export class Workbook {
  readonly sheets: SheetEntry[]
  readonly settings: Settings
  private readonly zip: Zip
  /** The parts that every sheet needs, by path. */
  private readonly common = new Map<string, string>()
  private unpackedBytes = 0
  private readonly strings: number
  private readonly hasDurations: boolean

  static async open(file: Buffer, name: string): Promise<Workbook> {
    refuseForeign({name, head: file})
    if (!isXlsx(file.toString('latin1', 0, 2 ** 16))) throw new DataError(`${name} is not an Excel workbook (xlsx)`)
    const {readXml} = await import('hucre/xml')
    return new Workbook(file, name, readXml)
  }

  private constructor(
    file: Buffer,
    readonly name: string,
    private readonly readXml: ReadXml,
  ) {
    this.zip = new Zip(file, name)
    const main = this.relationsOf('').find(({type}) => type === 'officeDocument')?.path
    if (main?.endsWith('.bin'))
      throw new DataError(`${name} is a binary Excel workbook (xlsb), which halfspace does not read; save it as xlsx or CSV`)
    const listed = main === undefined ? [] : this.elementsOf(main, 'sheet')
    if (main === undefined || listed.length === 0)
      throw new DataError(`${name} is an Office file without sheets; expected a workbook (xlsx)`)
    const relations = this.relationsOf(main)
    const paths = new Map(relations.filter(({type}) => type === 'worksheet').map(({id, path}) => [id, path]))
    this.sheets = listed.map((sheet) => ({
      name: sheet.name ?? '',
      hidden: (sheet.state ?? 'visible') !== 'visible',
      path: paths.get(Object.entries(sheet).find(([key]) => /(^|:)id$/.test(key))?.[1]),
    }))
    this.settings = {
      countsFrom1904: isSet(this.elementsOf(main, 'workbookPr').at(0)?.date1904),
      awaitsCalculation: isSet(this.elementsOf(main, 'calcPr').at(0)?.fullCalcOnLoad),
    }
    const [strings, styles] = ['sharedStrings', 'styles'].map((wanted) => relations.find(({type}) => type === wanted)?.path)
    this.part('[Content_Types].xml')
    // A workbook without text may list shared strings that it does not have.
    this.strings = strings && this.zip.sizeOf(strings) ? countOf(/<(\w+:)?si[\s/>]/g, this.part(strings)) : 0
    const formats = styles ? withoutCurrencies(this.part(styles)) : ''
    if (styles) this.common.set(styles, formats)
    this.hasDurations = ELAPSED.test(formats) || /numFmtId=["']46["']/.test(formats)
  }

  /**
   * The library gets an archive of the checked parts alone. It is told to count days from 1904, which has no false leap day,
   * so that a date gives back its serial number. Styles take much memory, and only durations need them.
   */
  async read(entry: SheetEntry): Promise<Pick<Sheet, 'rows' | 'cells' | 'merges'>> {
    if (entry.path === undefined) return {rows: []}
    const sheet = checkedSheet(this.unpack(entry.path), this.strings, this.name, quote(entry.name))
    const parts = [...this.common, [entry.path, sheet]].map(([path, xml]) => [path, Buffer.from(xml, 'latin1')] as const)
    const {readXlsx} = await import('hucre/xlsx')
    try {
      const options = {sheets: [this.sheets.indexOf(entry)], dateSystem: '1904' as const, readStyles: this.hasDurations}
      return (await readXlsx(zipSync(Object.fromEntries(parts), {level: 0}), options)).sheets[0]
    } catch (error) {
      throw damaged(this.name, reasonOf(error))
    }
  }

  /** In Latin-1. The limit is on all that is unpacked, so a workbook of many large sheets is refused as quickly as one. */
  private unpack(path: string): string {
    if ((this.unpackedBytes += this.zip.sizeOf(path) ?? 0) > MOST_BYTES) throw tooLarge(this.name, 'it unpacks to over 256 MiB')
    return this.zip.unpack(path).toString('latin1')
  }

  private part(path: string): string {
    const xml = this.common.get(path) ?? this.unpack(path)
    if (countOf(/</g, xml) > MOST_TAGS) throw tooLarge(this.name, `${path} has over 8 million tags, or 2 million strings`)
    this.common.set(path, xml)
    return xml
  }

  private elementsOf(path: string, rowTag: string): Attributes[] {
    try {
      return this.readXml(Buffer.from(this.part(path), 'latin1'), {rowTag, attrPrefix: '', stripNamespaces: true})
        .data as Attributes[]
    } catch (error) {
      throw error instanceof HalfspaceError ? error : damaged(this.name, `${path}: ${reasonOf(error)}`)
    }
  }

  /** The parts that a part refers to. The empty path stands for the whole file. */
  private relationsOf(part: string): {id?: string; type: string; path: string}[] {
    return this.elementsOf(relationsPath(part), 'Relationship').map(({Id: id, Type: type = '', Target: target = ''}) => ({
      id,
      type: posix.basename(type),
      path: posix.resolve('/', posix.dirname(part), target).slice(1),
    }))
  }
}
