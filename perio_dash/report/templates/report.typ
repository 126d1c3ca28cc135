// Every string comes from data.json and is placed as text; none is evaluated.
#let data = json("data.json")
#let grey = rgb("#555b64")
#let tints = ("ready": rgb("#d3efdd"), "not yet": rgb("#fbdcd2"))

#set document(title: data.title)
#set text(size: 10.5pt, lang: "en")
#set page(
  paper: "a4",
  margin: (x: 2cm, y: 2.1cm),
  header: text(fill: rgb("#b3261e"), weight: "bold", data.alarm),
  footer: context text(size: 8.5pt, fill: grey)[#data.title #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#show heading: set block(above: 1.4em, below: 0.8em)

#let note(body) = block(spacing: 0.65em, text(size: 9pt, fill: grey, body))
#let warning(body) = block(fill: rgb("#fff3d6"), inset: 6pt, radius: 3pt, width: 100%, spacing: 0.7em, body)
#let ruled(columns, headings, rows) = {
  set text(size: 9pt, number-width: "tabular")
  table(
    columns: columns,
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt } else { 0.3pt + luma(205) }),
    inset: (x: 6pt, y: 3.5pt),
    table.header(..headings.map(strong)),
    ..rows.flatten(),
  )
}
#let listing(item) = {
  ruled((auto,) * (item.columns.len() - 1) + (if item.columns.len() == 2 { 1fr } else { auto },), item.columns, item.rows)
  for line in item.footnotes { note(line) }
}
#let picture(svg) = if svg != "" { image(bytes(svg), format: "svg", width: 100%, fit: "contain", alt: "The interval against the mark") }
#let verdict(word) = box(fill: tints.at(word, default: luma(232)), outset: (y: 2.5pt), inset: (x: 5pt), radius: 6pt, upper(word))
#let team(item) = ruled(
  (2.6cm, auto) + (1fr,) * (item.columns.len() - 2),
  item.columns,
  item.members.map(member => (
    member.name,
    text(size: 8pt, verdict(member.verdict)),
    ..member.marks.map(mark => stack(spacing: 3pt, box(width: 100%, height: 11pt, picture(mark.picture)), mark.figure)),
  )),
)
#let card(item) = block(stroke: 0.6pt + luma(180), radius: 5pt, inset: 9pt, width: 100%, breakable: false, {
  text(size: 13pt, weight: "bold", item.name)
  h(8pt)
  verdict(item.verdict)
  par(item.reason)
  if item.rows.len() > 0 {
    let pictured(row, cell) = (row.first(), cell, ..row.slice(1))
    ruled((1fr, 2.9cm, auto, 3.2cm, 2.2cm), pictured(item.columns, ""), item.rows.zip(item.pictures.map(picture)).map(pair => pictured(..pair)))
  }
  par[#item.text #item.clean]
  for finding in item.findings {
    block(above: 0.9em, below: 0.5em)[#strong(finding.sentence) #if finding.link != "" { link(label(finding.link), underline[See the chart]) }]
    note[#finding.evidence #finding.advice]
  }
  for caution in item.cautions { warning(caution) }
})

#text(size: 20pt, weight: "bold", data.title)

#data.subtitle

#for item in data.blocks {
  if item.kind == "heading" { heading(item.text) }
  else if item.kind == "lead" { par(text(size: 13pt, weight: "bold", item.text)) }
  else if item.kind == "note" { note(item.text) }
  else if item.kind == "warning" { warning(item.text) }
  else if item.kind == "team" { team(item) }
  else if item.kind == "card" { card(item) }
  else if item.kind == "table" { heading(level: 2, item.text); block(breakable: item.rows.len() > 16, listing(item)) }
  else if item.kind == "chart" {
    [#block(breakable: false, layout(room => {
      let whole = image(item.anchor + ".png", width: room.width, alt: item.text)
      if measure(whole).height > 21cm { image(item.anchor + ".png", height: 21cm, alt: item.text) } else { whole }
      note(item.text)
    }))#label(item.anchor)]
  }
  else if item.kind == "preface" { block(sticky: true, item.text) }
  else { par(item.text) }
}
