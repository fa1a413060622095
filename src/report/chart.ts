// Draws Observable Plot charts as static SVG, without a browser.
import * as Plot from '@observablehq/plot'
import {parseHTML} from 'linkedom'
import {html, Html} from './html.js'

export const COLOURS = ['#4269d0', '#f28e2c', '#3ca951', '#e0442e', '#a463f2', '#2fb5b0', '#ff8ab7', '#9c6b4e']
export const GREY = '#9498a0'

const {document} = parseHTML('<!doctype html><html><body></body></html>')

export function chart(description: string, options: Plot.PlotOptions): Html {
  const svg = Plot.plot({
    document,
    ariaLabel: description,
    width: 380,
    height: 290,
    marginTop: 26,
    marginBottom: 38,
    marginLeft: 44,
    grid: true,
    style: {fontSize: '11px'},
    ...options,
  })
  svg.setAttribute('role', 'img')
  return new Html(svg.outerHTML)
}

export function legend(names: string[], colours = COLOURS): Html {
  return html`<ul>${names.map((name, i) => html`<li><i style="background:${colours[i]}"></i>${name}</li>`)}</ul>`
}

/** A dashed line that marks a reference, such as chance or a threshold. */
export const dashed = {stroke: GREY, strokeDasharray: '4 3'}
