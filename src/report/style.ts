import {Html} from './html.js'

export const style = new Html(`
:root { color-scheme: light dark; --page: #f4f5f7; --card: #fff; --ink: #1b2130; --faint: #626b7d; --rule: #e1e4ea; }
@media (prefers-color-scheme: dark) {
  :root { --page: #12151c; --card: #1b202a; --ink: #e7eaf0; --faint: #9aa3b5; --rule: #303747; }
}
* { box-sizing: border-box; }
body { max-width: 1280px; margin: 0 auto; padding: 28px 24px; background: var(--page); color: var(--ink);
  font: 14px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums; }
h1 { margin: 0; font-size: 24px; overflow-wrap: anywhere; }
h2 { margin: 0; font-size: 15px; }
p { margin: 2px 0 10px; color: var(--faint); overflow-wrap: anywhere; }
dl { display: flex; flex-wrap: wrap; gap: 12px; margin: 18px 0 12px; }
dl div, section { padding: 14px 16px; background: var(--card); border: 1px solid var(--rule); border-radius: 8px; }
dl div { flex: 1 1 auto; }
dt { color: var(--faint); }
dd { margin: 0; font-size: 22px; font-weight: 600; overflow-wrap: anywhere; }
dd.long { font-size: 15px; line-height: 32px; }
main { display: flex; flex-wrap: wrap; gap: 12px; }
section { flex: 1 1 340px; overflow-x: auto; break-inside: avoid; }
section.wide { flex-basis: 100%; }
svg { display: block; width: 100%; height: auto; max-height: 380px; }
ul { display: flex; flex-wrap: wrap; gap: 0 14px; margin: 4px 0 0; padding: 0; list-style: none; font-size: 13px; }
li { overflow-wrap: anywhere; }
li i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; border-radius: 2px; }
table { width: 100%; border-collapse: collapse; font-size: 13px; }
th, td { padding: 3px 8px; text-align: right; border-bottom: 1px solid var(--rule); white-space: nowrap; }
th { max-width: 150px; overflow: hidden; text-overflow: ellipsis; font-weight: 400; }
thead th { color: var(--faint); }
tr > :first-child { text-align: left; }
.matrix td { text-align: center; border: 2px solid var(--card); }
.matrix th { border: 0; }
.matrix thead th + th { text-align: center; }
.matrix.small table { table-layout: fixed; }
.matrix.small td { height: 84px; font-size: 17px; }
.matrix.small th { white-space: normal; }
.matrix.large thead th + th { writing-mode: vertical-rl; max-height: 130px; padding: 6px 0; text-align: end; }
td:has(.bar) { width: 45%; }
.bar { display: block; min-width: 80px; }
.bar i { display: block; height: 11px; border-radius: 2px; }
.multiples { display: grid; grid-template-columns: repeat(auto-fill, minmax(260px, 1fr)); gap: 12px; }
.failed { color: #e0442e; }
`)
