// Finds the share of held-out rows that also occur in the first part, in bounded memory.

/** Beyond this many distinct rows, only those are followed whose hash is in the lower half, then the lowest quarter, and so on. */
const MOST_FOLLOWED = 2 ** 14
/** A smaller share changes no figure much. */
const LEAST_SHARE = 0.01
const HASHES = 2 ** 53

export class Repeats {
  /** By the hash of a row: twice the number of its copies in later parts, plus 1 if the first part has it. */
  private readonly copies = new Map<number, number>()
  private limit = HASHES

  readonly add = (hash: number, part: number): void => {
    if (hash >= this.limit) return
    const known = this.copies.get(hash) ?? 0
    this.copies.set(hash, part > 0 ? known + 2 : known + 1 - (known % 2))
    if (this.copies.size <= MOST_FOLLOWED) return
    this.limit /= 2
    for (const other of this.copies.keys()) if (other >= this.limit) this.copies.delete(other)
  }

  /** What to tell the user, if enough rows repeat. */
  note(firstPart: string): string | undefined {
    let [later, repeated] = [0, 0]
    for (const known of this.copies.values()) {
      later += Math.floor(known / 2)
      repeated += (known % 2) * Math.floor(known / 2)
    }
    if (!(repeated / later >= LEAST_SHARE)) return undefined
    const share = `${this.limit < HASHES ? 'about ' : ''}${Math.round((100 * repeated) / later)}%`
    return `${share} of the held-out rows repeat a row of ${firstPart}, which flatters a model unless new rows repeat old ones as often; remove the copies, or keep them together with --group-column`
  }
}
