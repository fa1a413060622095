// The frame of a report, and the parts that every report is made of.
import {type Content, html, type Html} from './html.js'
import {style} from './style.js'

/** The page holds no script, and this keeps a browser from running or fetching anything for it. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'"
const LONGEST_LARGE_VALUE = 16

export interface Page {
  title: string
  subtitle: string
  headlines: [name: string, value: string][]
  cards: Content[]
}

export function page({title, subtitle, headlines, cards}: Page): string {
  const tiles = headlines.map(
    ([name, value]) => html`<div><dt>${name}</dt><dd class="${value.length > LONGEST_LARGE_VALUE && 'long'}">${value}</dd></div>`,
  )
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${POLICY}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        <style>${style}</style>
      </head>
      <body>
        <h1>${title}</h1>
        <p>${subtitle}</p>
        <dl>${tiles}</dl>
        <main>${cards}</main>
      </body>
    </html>`.markup
}

export function card(title: string, caption: string, body: Content, {wide = false} = {}): Html {
  return html`<section class="${wide && 'wide'}"><h2>${title}</h2><p>${caption}</p>${body}</section>`
}

/** The first cell of each row heads it. */
export function table(headings: string[], rows: Content[][]): Html {
  const row = ([first, ...rest]: Content[]) => html`<tr><th>${first}</th>${rest.map((cell) => html`<td>${cell}</td>`)}</tr>`
  return html`<table>
    <thead><tr>${headings.map((heading) => html`<th>${heading}</th>`)}</tr></thead>
    <tbody>${rows.map(row)}</tbody>
  </table>`
}
