// Every string comes from data.json and is placed as text; none is evaluated.
#let data = json("data.json")
#set document(title: "Calibration day")
#set page(paper: "a4", margin: 1.6cm, numbering: "1 / 1")
#set text(size: 10.5pt)

#let blank(label, width) = box[#label: #box(width: width, line(length: 100%, stroke: 0.4pt))]

// One measure: a row for each tooth.
#let teeth-down(part) = block(breakable: false)[
  *#part.subject*#part.where \ #part.turn
  #table(
    columns: (1.2fr,) + (1fr,) * 6, rows: (auto, 1.12cm), align: center + horizon, stroke: 0.4pt,
    strong[Tooth], ..data.sites.map(strong),
    ..part.teeth.map(tooth => (strong(tooth.label),) + ([],) * 6).flatten(),
  )
]

// Several: the buccal sites and then the lingual ones, with a row for each measure.
#let teeth-across(part) = block(breakable: false, {
  let teeth = part.teeth.len()
  let side(sites) = (
    ([], ..(sites * teeth).map(site => text(size: 8pt, site))).map(grid.cell.with(fill: luma(240))),
    data.by_site.map(measure => (measure,) + ([],) * (3 * teeth)),
  )
  let sides = if data.by_site.len() > 0 { data.sites.chunks(3) } else { () }
  let score(tooth, k) = grid.cell(colspan: 3, if tooth.scored.at(k) [] else [–])
  let rows = (auto,) + ((auto,) + (0.7cm,) * data.by_site.len()) * sides.len() + (0.7cm,) * data.by_tooth.len()
  block(below: 5pt)[*#part.subject*#part.where #h(1fr) #part.turn]
  set text(size: 9pt)
  grid(
    columns: (2.6cm,) + (1fr,) * (3 * teeth), rows: rows, inset: (x: 2pt, y: 4pt),
    align: (x, _) => horizon + if x == 0 { left } else { center },
    stroke: (x, _) => (rest: 0.4pt, left: if calc.rem(x, 3) == 1 { 1.1pt } else { 0.4pt }),
    strong[Tooth], ..part.teeth.map(tooth => grid.cell(colspan: 3, strong(tooth.label))),
    ..sides.map(side).flatten(),
    ..data.by_tooth.enumerate().map(((k, measure)) => (measure, part.teeth.map(tooth => score(tooth, k)))).flatten(),
  )
})

#heading(data.trainer.title)

#data.trainer.paragraphs.join(parbreak())

#table(
  columns: (auto,) + (1fr,) * (data.trainer.header.len() - 1), stroke: 0.4pt, inset: 6pt,
  table.header(..data.trainer.header.map(strong)),
  ..data.trainer.rows.flatten(),
)

#for sheet in data.pages {
  pagebreak()
  heading(sheet.title)
  if sheet.asks_name { block(above: 16pt, blank([Name], 9cm)) }
  set text(size: 9pt) if data.is_chart
  [#data.instructions.join(linebreak()) #h(1fr) #blank([Date], 3cm)]
  v(4pt)
  set text(size: 10.5pt)
  if data.is_chart {
    sheet.tables.map(teeth-across).join()
  } else {
    grid(columns: (1fr, 1fr), gutter: 16pt, ..sheet.tables.map(teeth-down))
  }
}
