import assert from 'node:assert/strict'
import {isDateOrTime, possibleOrders, readDate} from '../../dist/format/data/tables/dates.js'

const seconds = (iso) => Date.parse(iso) / 1000

describe('dates', () => {
  const FORMS = {
    '2024-01-31T00:00:00Z': [
      '2024-01-31',
      '2024/1/31',
      '2024.01.31',
      '2024. 1. 31.',
      '31/1/2024',
      '1-31-2024',
      '31. 1. 2024',
      '2024年1月31日',
      '2024년 1월 31일',
      '31 Jan 2024',
      '31-JAN-24',
      '31JAN2024',
      '31st of January, 2024',
      '31 de enero de 2024',
      '31. Januar 2024',
      'Jan. 31, 2024',
      'Wednesday, January 31st 2024',
      '2024-Jan-31',
      '20240131',
      '45322',
      '1706659200',
      '1706659200000',
      '1706659200000000',
      '1706659200000000000',
      '2024-01-30 24:00:00',
      '31 Jan 2024 12:00 AM',
    ],
    '2024-01-31T13:05:09Z': [
      '2024-01-31T13:05:09',
      '2024-01-31 13:05:09.000Z',
      '2024-01-31T14:05:09+01:00',
      '2024-01-31 07:35:09 -0530',
      '2024-01-31T14:05:09+01:00[Europe/Paris]',
      '20240131T130509Z',
      '20240131130509',
      '1/31/2024 1:05:09 p.m.',
      'Wed, 31 Jan 2024 08:05:09 EST',
      'Wed Jan 31 13:05:09 UTC 2024',
      '31/Jan/2024:15:05:09 +0200',
      '2024-01-31 15:05:09 GMT+2',
      'Wed Jan 31 2024 14:05:09 GMT+0100 (Central European Standard Time)',
      'January 31, 2024 at 1:05:09 PM',
      '45322.54524305556',
    ],
    '2024-01-01T00:00:00Z': ['2024-01', '2024年1月', 'Jan 2024', '202401', '2024', '01/01/2024'],
    '2024-02-29T23:59:59.250Z': ['2024-02-29T23:59:59.25', '29 févr. 2024 23:59:59,250'],
    '1969-12-20T00:00:00Z': ['20 Dec 69', '20 de diciembre de 1969'],
    '0001-01-01T00:00:00Z': ['0001-01-01'],
    '1970-01-01T13:05:00Z': ['13:05', '1:05 pm', '14:05:00+01'],
  }
  for (const [iso, texts] of Object.entries(FORMS))
    it(`reads the forms of ${iso}`, () => {
      for (const text of texts) assert.equal(readDate(text), seconds(iso), text)
    })

  it('knows the months of seven languages', () => {
    for (const locale of ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl'])
      for (let month = 0; month < 12; month++) {
        const date = new Date(Date.UTC(2023, month, 15))
        const text = date.toLocaleDateString(locale, {dateStyle: 'long', timeZone: 'UTC'})
        assert.equal(readDate(text), date / 1000, text)
      }
  })

  it('finds no moment in what only looks like a date', () => {
    const texts = [
      '2024-02-31',
      '2023-02-29',
      '31 Feb 2024',
      '2024-13-01',
      '32/01/2024',
      'Jan 31',
      '25:00',
      '12:61',
      '13:00 pm',
      '2024-01-31 12:00 IST',
    ]
    for (const text of texts) assert.ok(isDateOrTime(text), text)
    for (const text of [...texts, '20240231', '050131', '42', '-999', 'soon', '']) {
      assert.deepEqual(possibleOrders(text), [], text)
      assert.equal(readDate(text, {dateOrder: 'dmy'}), NaN, text)
    }
  })

  it('gives the orders under which a cell is a date', () => {
    const orders = {'01/02/03': 'dmy,mdy,ymd', '01/02/2003': 'dmy,mdy', '13/02/2003': 'dmy', '02/13/03': 'mdy', '99-02-13': 'ymd'}
    for (const [text, expected] of Object.entries(orders)) assert.equal(possibleOrders(text).join(), expected, text)
    for (const text of ['2024-01-02', '2 Jan 2024', '20240102']) assert.equal(possibleOrders(text).length, 3, text)
  })

  it('needs an order only where the orders disagree', () => {
    assert.equal(readDate('01/02/03'), NaN)
    assert.equal(readDate('01/02/03', {dateOrder: 'dmy'}), seconds('2003-02-01'))
    assert.equal(readDate('01/02/03', {dateOrder: 'mdy'}), seconds('2003-01-02'))
    assert.equal(readDate('01/02/03', {dateOrder: 'ymd'}), seconds('2001-02-03'))
    assert.equal(readDate('13/02/2003', {dateOrder: 'mdy'}), NaN)
    assert.equal(readDate('2003-02-01', {dateOrder: 'mdy'}), seconds('2003-02-01'))
  })
})
