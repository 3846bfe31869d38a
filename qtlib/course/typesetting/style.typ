// What exams and the book share: the type, tables, and the functions that markup.lua calls.

#let ink = rgb("#17507d")
#let grey = luma(90)

// Shrink what is wider than the line.
#let fitted(body) = layout(room => {
  let width = measure(body).width
  if width <= room.width { return body }
  scale(room.width / width * 100%, reflow: true, box(width: width, body))
})

#let style(body) = {
  set text(font: ("Libertinus Serif", "STIX Two Math", "DejaVu Sans"), size: 11pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.62em, spacing: 0.95em)
  set list(indent: 0.6em, spacing: 0.75em)
  set enum(indent: 0.4em, spacing: 0.75em)
  set math.mat(column-gap: 0.9em, row-gap: 0.3em)
  show math.equation: set text(font: ("STIX Two Math", "New Computer Modern Math"), size: 0.96em)
  show math.equation.where(block: true): it => block(width: 100%, align(center, fitted(it)))
  show raw: set text(font: ("DejaVu Sans Mono", "DejaVu Sans"))
  show regex("\\b[A-Z][0-9]?(/[A-Za-z0-9∞]+){2,}"): box // M/M/1 stays on one line
  show heading: set par(justify: false)
  show heading: set text(hyphenate: false)
  body
}

#let tabular(aligns, head, cells, columns: auto) = {
  set text(size: 0.9em, hyphenate: false)
  set par(justify: false)
  show table.cell.where(y: 0): set text(weight: if head == () { "regular" } else { "bold" })
  let long = cells.len() > 12 * aligns.len() or columns != auto
  align(center, block(breakable: long, above: 1.3em, below: 1.3em, table(
    columns: if columns == auto { aligns.len() } else { columns },
    align: aligns,
    inset: (x: 0.55em, y: 0.5em),
    stroke: (_, y) => (top: if y > 0 { 0.3pt + luma(200) }),
    table.header(table.hline(stroke: 0.8pt), ..head, table.hline(stroke: 0.5pt)),
    ..cells.map(cell => {
      let (body, ..spans) = cell.fields()
      table.cell(..spans, breakable: false, body)
    }),
    table.hline(stroke: 0.8pt),
  )))
}

// Set a translated piece of Markdown. A template may replace any of these functions.
#let prose(piece, ..own) = eval(piece.body, mode: "markup", scope: (
  tabular: tabular,
  go: (address, words) => words,
  section: (level, id, words) => heading(level: level, words),
  result: (id, name, body) => [*#name.* #body],
  picture: (address, alt) => emph(alt),
  folded: index => none,
  ..own.named(),
))

// The formula sheet's tables fill the line, and give most of it to the formulas.
#let formula-table(aligns, head, cells) = {
  show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
  show math.frac: math.display
  show math.equation: it => context if measure(it).width < 55mm { box(it) } else { it }
  let last(cell) = cell.body == [from]
  let cited = if head.any(last) { (7.6em,) } else { () }
  let rest = aligns.len() - cited.len() - 1
  tabular(aligns, head, cells, columns: (1fr, ..(3fr / rest,) * rest, ..cited))
}
