// Every string comes from the input and is placed as text; none is evaluated.
#let sheets = json(bytes(sys.inputs.sheets))
#let grey = rgb("#555b64")
#let (good, bad) = (rgb("#d3efdd"), rgb("#fbdcd2"))
#let tints = ("passed": good, "ready": good, "not passed": bad, "not yet": bad)

#set document(title: "Feedback")
#set text(size: 10.5pt, lang: "en")
#show heading: set block(above: 1.5em, below: 0.8em)

#let note(body) = block(spacing: 0.65em, text(size: 9pt, fill: grey, body))
#let badge(word) = box(fill: tints.at(word, default: luma(232)), outset: (y: 2.5pt), inset: (x: 5pt), radius: 6pt, text(size: 9.5pt, upper(word)))
#let missed(section) = {
  set text(size: 9pt, number-width: "tabular")
  let across = if section.rows.any(row => row.first().len() > 12) { 2 } else { 4 }
  let down = calc.max(4, calc.ceil(section.rows.len() / across))
  grid(columns: (1fr,) * across, column-gutter: 14pt, ..section.rows.chunks(down).map(rows => table(
    columns: (1fr, auto, auto),
    align: (left, right, right),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt } else { 0.3pt + luma(205) }),
    inset: (x: 4pt, y: 3pt),
    table.header(..section.columns.map(strong)),
    ..rows.flatten(),
  )))
}

#for sheet in sheets {
  page(paper: "a4", margin: (x: 2cm, y: 2cm), footer: text(size: 8.5pt, fill: grey, sheet.student), {
    text(size: 20pt, weight: "bold")[Feedback: #sheet.student]
    if sheet.about != "" { note(sheet.about) }
    for section in sheet.sections {
      heading(outlined: false, section.measure)
      let lines = (strong[Grade], badge(section.result), section.grade)
      if section.verdict != "" { lines += (strong[Long run], badge(section.verdict), section.reason) }
      grid(columns: (1.7cm, 3.5cm, 1fr), row-gutter: 1em, ..lines)
      for (sentence, more) in section.findings {
        block(above: 1.1em, below: 0.6em, sticky: true, strong(sentence))
        note(more)
      }
      if section.rows.len() > 0 {
        block(above: 1.2em, below: 0.5em, sticky: true, section.missed + ":")
        missed(section)
      }
      if section.caution != "" { note(section.caution) }
    }
    if sheet.note != "" { v(1em); note(sheet.note) }
  })
}
