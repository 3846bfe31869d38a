// One version's paper or, where the data has no formula sheet, its marking scheme.
#import "style.typ": *

#let exam = json("data.json")
#let is-paper = "sheet" in exam
#let total = exam.questions.map(question => question.marks).sum()
#let counted(n, noun) = [#n #noun#if n != 1 [s]]
#let version = [Version #exam.version] + if not is-paper [ · Marking scheme]
#let blank = box(width: 1fr, line(length: 100%, stroke: 0.5pt))

#set document(title: exam.title + ", version " + exam.version)
#show: style
#set page(paper: exam.page, margin: (x: 22mm, top: 22mm, bottom: 24mm), footer: context {
  set text(9pt, grey)
  [#version · #exam.code #h(1fr) Page #counter(page).display("1 of 1", both: true)]
})
#show heading: set block(above: 1.6em, below: 0.9em)

#grid(
  columns: (1fr, auto), column-gutter: 1.5em, align: horizon,
  {
    set par(justify: false)
    show regex("\S{30,}"): word => word.text.clusters().join(sym.zws)
    text(19pt, weight: "bold", hyphenate: false, exam.title)
  },
  box(stroke: 0.8pt, inset: 0.6em, text(13pt, weight: "bold", version)),
)

#let asked(number, question) = {
  heading(level: 2)[Question #number #h(1fr) #text(11pt, weight: "regular", counted(question.marks, "mark"))]
  prose(question.text)
}

#if is-paper {
  v(1.6em)
  grid(columns: (3fr, 2fr), column-gutter: 1.5em, [Name #blank], [Student id #blank])
  v(0.6em)
  list(
    [Answer every question. The paper has #counted(exam.questions.len(), "question") and #total marks in all.
      #if exam.minutes != none [You have #counted(exam.minutes, "minute").]],
    [Show your working in the space under the question. Each step of the method earns a mark.],
    [Give each answer in the unit asked for, to at least three significant figures, and keep more along the way.],
    [You may use a calculator, and the formula sheet at the end of this paper.],
  )
  // For the marker, twelve questions to a row.
  let columns = exam.questions.enumerate(start: 1).map(((n, q)) => (str(n), q.marks))
  for some in (..columns, ("Total", total)).chunks(13) {
    align(center, table(
      columns: (19mm, ..some.map(_ => 11mm)), align: center + horizon, inset: (x: 2pt, y: 5pt), stroke: 0.4pt,
      [Question], ..some.map(column => column.first()),
      [Out of], ..some.map(column => [#column.last()]),
      pad(y: 0.4em)[Marks],
    ))
  }

  // The room to work goes by the marks: a page holds five, and the front matter counts for two.
  let used = 2
  for (number, question) in exam.questions.enumerate(start: 1) {
    if used + question.marks > 5 { pagebreak(); used = 0 }
    used += question.marks
    asked(number, question)
    v(question.marks * 1fr)
    align(right, box(width: 45%)[Answer #blank])
  }

  pagebreak()
  set text(10.5pt)
  prose(exam.sheet, tabular: formula-table)
} else {
  [
    For the paper with the code #exam.code at the foot of its pages. It has #total marks, one for each
    step. Give a step's mark for the right method, even on a wrong number carried from an earlier step,
    and credit any other sound method alike. The last mark of a question needs an answer in the accepted
    range. A known slip shows where to look for the step that went wrong.
  ]
  for (number, question) in exam.questions.enumerate(start: 1) {
    block(breakable: false, above: 2em, {
      asked(number, question)
      block(text(9pt, grey)[#question.idea · #raw(question.kind)])
      set par(justify: false)
      table(
        columns: (auto, 1fr, auto), inset: 0.55em, stroke: (x, y) => (y: 0.3pt + luma(170)),
        ..question.steps.enumerate(start: 1).map(((n, step)) => ([#n.], prose(step), [1 mark])).flatten(),
        table.cell(colspan: 3, fill: luma(238))[
          *Answer: #question.answer.*
          #if question.range == none [It must be exact.] else [Accept #question.range.join(" to ").]
        ],
      )
      set text(10pt)
      grid(
        columns: (auto, 1fr), column-gutter: 1em, row-gutter: 0.65em, inset: (left: 0.6em),
        grid.cell(colspan: 2, emph[Known slips]), ..question.slips.flatten(),
      )
    })
  }
}
