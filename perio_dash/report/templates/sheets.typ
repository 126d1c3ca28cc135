// Every string comes from data.json and is placed as text; none is evaluated.
#let data = json("data.json")
#set document(title: "Calibration day")
#set page(paper: "a4", margin: 1.6cm, numbering: "1 / 1")
#set text(size: 10.5pt)

= Calibration day: the trainer's schedule

#data.about Each quadrant is probed twice and no more. Hand each examiner their own sheets, and let nobody see an earlier reading. Afterwards, type the depths into the workbook or CSV of the same seed.

#table(
  columns: (auto, 1fr, 1fr, 1fr, 1fr), stroke: 0.4pt, inset: 6pt,
  table.header(strong[Subject], ..data.quadrants.map(strong)),
  ..data.schedule.flatten(),
)

#for sheet in data.sheets {
  for four in sheet.quadrants.chunks(4) {
    pagebreak()
    let turn = if four.first().replicate == 1 [first readings] else [second readings]
    heading[Examiner #sheet.examiner: #turn]
    [Write each depth in millimetres. Leave a missing tooth blank. #h(1fr) Date: #box(width: 3cm, line(length: 100%, stroke: 0.4pt))]
    v(4pt)
    grid(columns: (1fr, 1fr), gutter: 16pt, ..four.map(part => block(breakable: false)[
      *Subject #part.subject*, #part.quadrant \ Replicate #part.replicate
      #table(
        columns: (1.2fr,) + (1fr,) * 6, rows: (auto, 1.12cm), align: center + horizon, stroke: 0.4pt,
        strong[Tooth], ..data.sites.map(strong),
        ..part.teeth.map(tooth => (strong(tooth),) + ([],) * 6).flatten(),
      )
    ]))
  }
}
