// Dates and times, as tables write them.

/** In English, German, French, Spanish, Italian, Portuguese and Dutch. A name is whole or abbreviated: "Market 1" is no date. */
const MONTHS = [
  'jan(uary?|uari|v|vier|eiro)?|ene(ro)?|gen(naio)?',
  'feb(r|ruary?|ruari|rero|braio)?|f[ée]v(r|rier|ereiro)?',
  'mar(ch|s|zo|ço)?|märz?|mrz|maart|mrt',
  'apr(ile?)?|a[vb]r(il)?',
  'ma[yi]o?|mag(gio)?|mei',
  'jun(e|io?|ho)?|juin|giu(gno)?',
  'jul(y|io?|ho)?|juil(let)?|lug(lio)?',
  'aug(ust(us)?)?|aoû?t?|ago(sto)?',
  'sep(t|tember|ti?embre)?|set(tembre|embro)?',
  'o[ck]t(ober|[ou]bre)?|ott(obre)?|out(ubro)?',
  'nov(ember|i?embr[eo])?',
  'd[eé][cz](ember|embr[eo])?|dic(i?embre)?',
]
const MONTH = `(${MONTHS.join('|')})\\.?`
const DAY = '\\d{1,2}(st|nd|rd|th|\\.)?'
const TIME =
  '\\d{1,2}(:\\d\\d){1,2}([.,]\\d+)?( ?[ap]\\.?m\\.?)?( ?(z|[a-z]{3,4}|(utc|gmt)[+-]\\d|(utc|gmt)?[+-]\\d\\d(:?\\d\\d)?))?( ?[[(][a-z_/ ]+[\\])])?'
const DATES = [
  '\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?',
  '\\d{4}\\. \\d\\d?\\. \\d\\d?\\.?',
  '\\d\\d?[-/]\\d\\d?[-/](\\d\\d){1,2}',
  '\\d\\d?\\. ?\\d\\d?\\. ?\\d{4}',
  '[0-3]\\d\\.[01]\\d\\.\\d\\d',
  '(19|20)\\d\\d[-/](0\\d|1[012])',
  '\\d{8}t\\d{4,6}z?',
  '\\d{4}[年년] ?\\d\\d?[月월]( ?\\d\\d?[日일])?',
  `${DAY}[-/ ]?(of |de )?${MONTH}[-/, ]*(de )?(\\d\\d){1,2}`,
  `${MONTH}[-/ ]${DAY}([-/, ]+(\\d\\d){1,2})?`,
  `${DAY}[- ]${MONTH}`,
  `${MONTH},?[- ]\\d{4}`,
  `\\d{4}[-/ ]${MONTH}[-/ ]${DAY}`,
]
const DATE_OR_TIME = `^(((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(${DATES.join('|')})([t ,:]+(at )?${TIME}( \\d{4})?)?|${TIME})$`
let dateOrTime: RegExp | undefined

export const isDateOrTime = (text: string) =>
  text.length < 80 && /\d/.test(text) && (dateOrTime ??= new RegExp(DATE_OR_TIME, 'iu')).test(text.replaceAll(/\s+/g, ' '))
