// The printed book. printing.py says what each chapter holds.
#import "style.typ": *

#let book = json("data.json")
#let title = "Queueing theory"

// Everywhere that a link may lead: a page's name, or that with a heading's id, and how many have it.
#let places = (:)
#let titles = (:) // the id of each page's first heading, for which the chapter's title stands
#for chapter in book.chapters {
  for part in chapter.parts.filter(part => "prose" in part) {
    places.insert(part.page, 1)
    for id in part.prose.anchors {
      if part.page not in titles { titles.insert(part.page, id) }
      let name = part.page + "#" + id
      places.insert(name, places.at(name, default: 0) + 1)
    }
  }
}
#let mark(name) = [#metadata(none)#label(name)]
#let page-of(name) = context {
  let found = query(label(name))
  // On typst's first pass nothing is found, and a stand-in keeps the lines from moving later.
  if found == () [000] else [#found.first().location().page()]
}
#let to(name, words) = {
  let words = text(ink, words)
  if places.at(name, default: 1) == 1 { return link(label(name), words) }
  context link(query(label(name)).first().location(), words)
}

// Pages ------------------------------------------------------------------------------------------

#let running-head = context {
  let number = here().page()
  let chapters = query(heading.where(level: 1))
  if chapters.any(chapter => chapter.location().page() == number) { return }
  let chapter = chapters.filter(chapter => chapter.location().page() < number).last()
  let name = if chapter.numbering != none [#chapter.supplement#h(0.7em)] + chapter.body
  let sections = query(heading.where(level: 2).after(chapter.location()))
  let section = sections.filter(section => section.location().page() <= number).at(-1, default: none)
  set text(9pt, grey)
  [#name #h(1fr) #if section != none { emph(section.body) }]
  v(-0.6em)
  line(length: 100%, stroke: 0.3pt + grey)
}

#set document(title: title)
#show: style
#set page(paper: "a4", margin: (x: 27mm, top: 28mm, bottom: 26mm))
#show heading: set text(ink)
#show heading.where(level: 1): it => block(below: 2.2em, {
  v(14mm)
  if it.numbering != none { block(below: 1.1em, text(13pt, grey, weight: "regular")[Chapter #it.supplement]) }
  text(25pt, it.body)
})
#show heading.where(level: 2): set text(14pt)
#show heading.where(level: 2): set block(above: 1.7em, below: 0.85em)
#show heading.where(level: 3): set text(11.5pt)
#show heading.where(level: 3): set block(above: 1.6em, below: 0.8em)
#show raw.where(block: false): set text(1.02em)
#show quote.where(block: true): set block(spacing: 1.1em)
#show quote.where(block: true): it => block(inset: (left: 1em, y: 0.3em), stroke: (left: 1.5pt + luma(200)), it.body)
// A hundred columns fit the line.
#show raw.where(block: true): it => {
  set text(7.2pt)
  set par(justify: false, leading: 0.6em)
  show regex("\S{80,}"): word => word.text.clusters().join(sym.zws)
  let look = if it.lang == "output" { (stroke: (left: 1.5pt + luma(200))) } else { (fill: luma(245)) }
  block(width: 100%, inset: (x: 4pt, y: 6pt), outset: (x: 2pt), breakable: it.lines.len() > 9, ..look, it)
}

// Parts of a chapter -----------------------------------------------------------------------------

#let is-result(address) = address.contains(regex("#[A-Za-z]+-[0-9]+\.[0-9]+$"))

#let go(address, words) = {
  if address.match(regex("^(https?|mailto):")) != none { return link(address, text(ink, words)) }
  let (name, ..id) = address.split("#")
  if address not in places { return if name in places { to(name, words) } else { words } }
  // A result is found by its number, but a section needs its page.
  if is-result(address) { return box(to(address, words)) }
  to(address, words)
  if id != () [ (p.~#page-of(address))]
}

// With its pages, the glossary is the book's index too.
#let go-from-glossary(address, words) = {
  if not (address in places and address.starts-with("lectures/")) { return go(address, words) }
  box(to(address, if is-result(address) [#words, ] + [p.~#page-of(address)]))
}
#let glossary-table(aligns, ..rest) = tabular(aligns, ..rest, columns: if aligns.len() == 3 { (3fr, 6fr, 3.3fr) } else { auto })

#let picture(name, alt) = if name.starts-with("picture-") { box(image(name, alt: alt)) } else { emph(alt) }

#let result(name, id, words, body) = block(
  width: 100%, breakable: false, above: 1.3em, below: 1.3em, inset: (x: 1em, y: 0.9em),
  fill: ink.lighten(94%), stroke: (left: 2pt + ink),
  [#mark(name + "#" + id)#text(ink, strong(words))#h(0.6em)#body],
)

// `first` is the number that the piece's first folded part has at the end of the chapter.
#let set-prose(piece, name, key: none, first: 1) = {
  let is-exercise = name.starts-with("exercises/")
  let is-glossary = name == "docs/glossary"
  prose(
    piece,
    go: if is-glossary { go-from-glossary } else { go },
    picture: picture,
    result: result.with(name),
    section: (level, id, words) => {
      if level == 1 and not is-exercise and id == titles.at(name, default: none) { return mark(name + "#" + id) }
      [#heading(level: calc.max(2, level + int(is-exercise)), words)#label(name + "#" + id)]
    },
    folded: index => {
      let number = first + index
      let there = key + " " + str(number)
      let words = [#piece.folded.at(index).summary (no.~#number), p.~#page-of(there)]
      mark(there + " asked") + box(to(there, text(0.9em, emph[#sym.arrow.r #words])))
    },
    ..if name == "docs/formulas" { (tabular: formula-table) },
    ..if is-glossary { (tabular: glossary-table) },
  )
}

#let figure-of(part) = block(width: 100%, breakable: false, above: 1.2em, below: 1.2em, {
  set align(center)
  layout(room => {
    let drawn = image.with(part.figure, alt: part.alt)
    let tall = measure(drawn(width: 0.86 * room.width)).height > 150mm
    if tall { drawn(height: 150mm) } else { drawn(width: 0.86 * room.width) }
  })
  if part.moves != false {
    block(above: 0.6em, text(9pt, grey)[A still picture. It moves on the course’s website, and in #raw(part.moves).])
  }
})

// The name runs into a paragraph, but stands above a list, and then stays on its page.
#let answer(there, name, piece, body) = block(above: 1.4em, {
  let from = to(there + " asked", text(0.9em)[(from p.~#page-of(there + " asked"))])
  let head = [#mark(there)#text(ink, strong(name)) #from#h(0.5em)]
  if piece.body.starts-with(regex("[-+] ")) { block(sticky: true, below: 0.7em, head) } else { head }
  body
})

#let chapter-of(chapter, key) = {
  pagebreak(weak: true)
  let numbered = if chapter.number != none { (numbering: _ => chapter.number, supplement: chapter.number) }
  heading(..numbered, prose(chapter.title))
  let source = none
  let (answers, solutions) = ((), ())
  for part in chapter.parts {
    if "prose" in part {
      if part.page != source { block(sticky: true, spacing: 0pt, mark(part.page)) }
      source = part.page
      let first = answers.len() + 1
      set-prose(part.prose, part.page, key: key, first: first)
      parbreak()
      for fold in part.prose.folded {
        let number = answers.len() + 1
        let body = set-prose(part.prose + fold, part.page, key: key, first: first)
        answers.push(answer(key + " " + str(number), [#number. #fold.summary], fold, body))
      }
    } else if "problem" in part {
      let number = solutions.len() + 1
      let (there, name) = (key + " problem " + str(number), [Problem #chapter.number.#number])
      block(breakable: false, above: 1.1em)[
        #mark(there + " asked")#text(ink, strong(name))#h(0.6em)#prose(part.problem)
        #box(to(there, text(0.9em, emph[#sym.arrow.r Solution, p.~#page-of(there)])))
      ]
      solutions.push(answer(there, name, part.solution, prose(part.solution, go: go)))
    } else if "figure" in part {
      figure-of(part)
    } else {
      let (lang, words) = if "code" in part { ("python", part.code) } else { ("output", part.output) }
      if words.trim() != "" { raw(words.trim("\n"), lang: lang, block: true) }
    }
  }
  for (name, some) in (([Answers and hints], answers), ([Solutions to the problems], solutions)) {
    if some != () { heading(level: 2, name) + text(9.5pt, some.join()) }
  }
}

// The book ---------------------------------------------------------------------------------------

#page({
  v(1fr)
  text(40pt, ink, weight: "bold", title)
  v(-6mm)
  line(length: 100%, stroke: 1pt + ink)
  text(16pt)[Lectures, problems and exercises]
  if book.through != none { block(text(13pt, grey)[As far as lecture #book.through]) }
  v(2fr)
  set text(10pt)
  [
    This book is made from the course’s Jupyter notebooks, with a chapter for each lecture. The code in it ran to give
    the numbers and figures that follow it. In the notebooks you can change that code, move the sliders, draw
    fresh problems, and have your answers to the exercises checked. Answers and hints are at the end of each chapter.
  ]
})

#set page(header: running-head, numbering: "1", footer: context align(center, text(10pt, counter(page).display())))
#heading(outlined: false, bookmarked: true)[Contents]
#columns(2, gutter: 9mm, {
  set text(9pt)
  set par(justify: false, leading: 0.58em)
  show outline.entry.where(level: 1): set block(above: 1.4em, sticky: true)
  show outline.entry.where(level: 1): set text(ink, weight: "bold")
  show outline.entry.where(level: 1): set outline.entry(fill: none)
  outline(title: none, depth: 2, indent: auto)
})

#for (index, chapter) in book.chapters.enumerate() { chapter-of(chapter, "chapter " + str(index)) }
