// Opens reports in headless Chromium. HALFSPACE_SCREENSHOTS names a folder to keep a picture of each in.
import assert from 'node:assert/strict'
import {join} from 'node:path'
import {pathToFileURL} from 'node:url'
import {chromium} from 'playwright-core'
import {trainingPage} from '../../dist/report/training.js'
import {manyClassRows, saveIdentityModel} from '../report/samples.js'
import {json, scratch, succeed} from '../support/cli.js'
import {makeRows, toLibsvm} from '../support/models.js'
import {needCommand, peer} from './peers.js'

const QUIET = ['background-networking', 'component-update', 'sync', 'quic'].map((feature) => `--disable-${feature}`)

describe('reports in Chromium', () => {
  needCommand('chromium')
  const {path, write} = scratch()
  let browser

  before(async () => {
    browser = await chromium.launchPersistentContext(path('profile'), {
      executablePath: peer('sh', ['-c', 'command -v chromium']).trim(),
      args: [...QUIET, '--no-first-run'],
      chromiumSandbox: process.getuid() !== 0,
      offline: true,
      viewport: {width: 1200, height: 800},
    })
  })
  after(() => browser?.close())

  /** Also checks that the page asks for nothing, logs nothing, draws every chart, and fits a desktop and a phone. */
  async function open(name, charts) {
    const page = await browser.newPage()
    const url = pathToFileURL(path(name)).href
    const events = []
    page.on('request', (request) => events.push(request.url()))
    page.on('console', (message) => events.push(message.text()))
    await page.goto(url)
    if (process.env.HALFSPACE_SCREENSHOTS)
      await page.screenshot({path: join(process.env.HALFSPACE_SCREENSHOTS, name.replace('html', 'png')), fullPage: true})
    assert.deepEqual(events, [url])
    const boxes = await page.$$eval('svg', (all) => all.map((svg) => [svg.getBBox().width, svg.viewBox.baseVal.width]))
    assert.equal(boxes.length, charts)
    for (const [drawn, room] of boxes) assert.ok(drawn > 0.8 * room && drawn < 1.1 * room, `${drawn} of ${room}`)
    for (const width of [1200, 380]) {
      await page.setViewportSize({width, height: 800})
      assert.ok((await page.$eval('html', (root) => root.scrollWidth)) <= width)
    }
    return page
  }

  it('shows two classes, with the figures of the JSON', async () => {
    write('all', toLibsvm(makeRows({rows: 20_000, features: 200, perRow: 12, noise: 1.5})))
    succeed(['split', path('all'), path('demo.train'), path('demo.test')])
    succeed(['train', path('demo.train'), path('demo.model'), '--loss', 'logistic'])
    const {auc, confusion} = json(['evaluate', path('demo.test'), path('demo.model'), '--report', path('two.html')])
    const page = await open('two.html', 5)
    assert.equal(await page.innerText('dt:text-is("ROC AUC") + dd'), auc.toFixed(4))
    const cells = await page.locator('.matrix td').allInnerTexts()
    assert.deepEqual(
      cells.map((cell) => Number(cell.replace(',', ''))),
      confusion.counts.flat(),
    )
  })

  it('shows two models', async () => {
    const data = write('rows', toLibsvm(makeRows({rows: 4000, features: 200, perRow: 12, noise: 1.5})))
    succeed(['train', data, path('new.model'), '--loss', 'logistic'])
    succeed(['train', data, path('old.model'), '--loss', 'logistic', '--penalty', 'l1', '-c', 0.03])
    const flags = ['--against', path('old.model'), '--intervals', '--not-worse', 'auc', '--report', path('pair.html')]
    const {against} = json(['evaluate', data, path('new.model'), ...flags])
    const page = await open('pair.html', 5)
    assert.ok((await page.innerText('tr:has(th:text-is("ROC AUC"))')).includes(against.auc.toFixed(4)))
  })

  it('shows many classes', async () => {
    const labels = Array.from({length: 30}, (_, k) => `topic-${k}`)
    const model = await saveIdentityModel(path('topics.model'), labels)
    succeed(['evaluate', write('topics', manyClassRows(labels, 5000)), model, '--report', path('many.html'), '--min', 'f1=0.1'])
    const page = await open('many.html', 12)
    assert.match(await page.innerText('.matrix'), /topic-0[^]*11 others/)
  })

  it('keeps the names of files, labels and columns as text', async () => {
    const [file, label, column] = ['<b>R&D.csv', "<u>it's&amp;", '</table><em>$&']
    const data = write(file, `label,${column},plain\n${label},1,0\n<s>no,0,1\n${label},2,0\n`)
    succeed(['train', data, path('names.model')])
    succeed(['evaluate', data, path('names.model'), '--report', path('names.html')])
    const page = await open('names.html', 4)
    assert.equal(await page.locator('b, u, s, em').count(), 0)
    const text = await page.innerText('body')
    for (const name of [file, label, column]) assert.ok(text.includes(name), name)
  })

  it('shows training', async () => {
    const solve = (k) => Array.from({length: 30}, (_, i) => ({series: `class ${k}`, seconds: i / 10, value: (0.7 + k / 20) ** i}))
    const points = [-4, -2, 0, 2, 4].map((power) => ({c: 2 ** power, value: 0.9 - power ** 2 / 500}))
    const facts = Object.entries({rows: '32,561', solver: 'cocoa, hinge loss, 30 rounds', seconds: '2.9'})
    const report = {data: 'news', facts, measure: 'gap', tolerance: 0.001, history: [0, 1, 2].flatMap(solve)}
    write('training.html', await trainingPage({...report, search: {metric: 'auc', bestC: 1, points}}))
    assert.match(await (await open('training.html', 2)).innerText('main'), /class 2[^]*The best C is 1/)
  })
})
