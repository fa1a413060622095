// Markup is built only through the `html` tag, which escapes whatever is put into it. So a name can never become markup.

/** Text that is known to be safe markup. */
export class Html {
  constructor(readonly markup: string) {}
}

/** `false` and `undefined` leave nothing, so that a part can be conditional. */
export type Content = Html | string | number | false | undefined | Content[]

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup
  if (Array.isArray(content)) return content.map(markupOf).join('')
  if (content === false || content === undefined) return ''
  return String(content).replaceAll(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.map((part, i) => part.replaceAll(/\n\s*/g, '\n') + markupOf(contents[i])).join(''))
}
