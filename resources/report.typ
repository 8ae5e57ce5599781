// Lays out the blocks in report.json. Every string is data: none is evaluated as markup.
#let report = json("report.json")
#let (ink, muted, accent, faint) = ("#1F2733", "#566074", "#0B7285", "#D5DAE1").map(rgb)
// A long word, such as a file name or a checksum, may break anywhere.
#show regex("[^\s]{36,}"): word => word.text.clusters().map(box).join()

#set document(title: report.title)
#pdf.attach("provenance.json", mime-type: "application/json", description: "Settings and checksums")
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink)
#set par(leading: 0.6em, spacing: 0.95em)
#set page(
  paper: if report.paper == "letter" { "us-letter" } else { "a4" },
  margin: (x: 0.68in, top: 0.6in, bottom: 0.75in),
  footer: context {
    set text(7.5pt, muted)
    let short = report.title.clusters()
    let short = if short.len() > 44 { short.slice(0, 43).join() + "…" } else { report.title }
    strong(report.notice)
    h(1fr)
    [#short · #counter(page).display("1 / 1", both: true)]
  },
)
#show heading.where(level: 1): it => block(
  above: 1.5em, below: 0.8em, width: 100%, inset: (bottom: 4pt), sticky: true,
  stroke: (bottom: 0.6pt + accent), text(12pt, accent, it.body),
)
#show heading.where(level: 2): it => block(above: 1.3em, below: 0.6em, sticky: true, text(9.5pt, it.body))

#let show-table(it) = block(breakable: it.long, above: 1.1em, below: 1.1em, {
  set text(if it.long { 6.5pt } else { 7.5pt })
  if it.title != "" { block(sticky: true, below: 0.6em, text(7.5pt, strong(it.title))) }
  let lengths = range(it.headings.len()).map(n => calc.max(..it.rows.map(row => row.at(n).len())))
  let widest = lengths.position(length => length == calc.max(..lengths))
  table(
    columns: range(it.headings.len()).map(n => {
      if calc.max(..lengths) * lengths.len() < 95 or n == widest { 1fr } else { auto }
    }),
    stroke: (_, y) => (bottom: if y == 0 { 0.6pt + muted } else { 0.3pt + faint }),
    inset: (x: 5pt, y: if it.long { 2pt } else { 3.2pt }),
    table.header(..it.headings.map(heading => text(muted, heading))),
    ..it.rows.flatten(),
  )
})

#let show-charts(it) = block(breakable: false, above: 1em, grid(
  columns: (1fr,) * it.columns,
  column-gutter: 0.1in,
  row-gutter: 3pt,
  ..range(it.columns).map(n => if n < it.items.len() { text(7.5pt, strong(it.items.at(n).title)) }),
  ..range(it.columns).map(n => if n < it.items.len() {
    stack(spacing: 2pt, align(center, image(it.items.at(n).file)), text(6.5pt, muted, it.items.at(n).caption))
  }),
))

#let show-title(it) = grid(
  columns: (1fr, auto), column-gutter: 12pt, align: horizon,
  {
    if it.clinic != "" { block(below: 0.9em, text(10pt, accent, strong(it.clinic))) }
    text(17pt, strong(it.text))
    block(above: 0.8em, text(muted, it.subtitle))
  },
  if it.logo { box(width: 1.6in, height: 0.6in, align(right, image("logo.svg", fit: "contain", width: 100%, height: 100%))) },
)

#let show-particulars(it) = block(above: 1.2em, grid(
  columns: (auto, auto, auto, 1fr, 1fr), column-gutter: 16pt, row-gutter: 4pt,
  ..it.items.map(item => text(7pt, muted, item.at(0))),
  ..it.items.map(item => item.at(1)),
))

// Each part's first `urgent` lines are the findings that are up for review.
#let show-story(it) = block(above: 1em, table(
  columns: (0.95in, 1fr), inset: (x: 5pt, y: 5pt), stroke: (x: none, y: 0.4pt + faint),
  fill: (_, y) => if it.parts.at(y).urgent > 0 { rgb("#FEF3E2") },
  ..it.parts.map(part => (text(accent, strong(part.title)), {
    set par(spacing: 0.7em)
    for (n, line) in part.lines.enumerate() { par(if n < part.urgent { strong(line) } else { line }) }
    if part.aside != "" { par(text(7.5pt, muted, part.aside)) }
  })).flatten(),
))

// Set wider and scaled down until it fits, so that it fills the page's width whatever its size.
#let fitted(body) = layout(room => {
  let sizes = range(100, 39, step: -4).map(percent => percent / 100)
  let fits(size) = size * measure(block(width: room.width / size, body)).height <= room.height
  let size = sizes.find(fits)
  if size == 1 or size == none { body } else {
    scale(size * 100%, origin: top + left, reflow: true, block(width: room.width / size, body))
  }
})

#let show-blocks(blocks) = for it in blocks {
  if it.kind == "page" {
    pagebreak(weak: true)
    fitted(show-blocks(it.blocks))
    pagebreak(weak: true)
  } else if it.kind == "title" {
    show-title(it)
  } else if it.kind == "particulars" {
    show-particulars(it)
  } else if it.kind == "story" {
    show-story(it)
  } else if it.kind == "signature" {
    block(above: 2.6em, grid(
      columns: (2fr, 2fr, 1fr), column-gutter: 14pt, inset: (top: 3pt), stroke: (top: 0.6pt + muted),
      ..("Name", "Signature", "Date").map(label => text(7pt, muted, label)),
    ))
  } else if it.kind == "heading" {
    heading(level: it.level, it.text)
  } else if it.kind == "paragraph" {
    par(if it.lead == "" { it.text } else [#strong(it.lead) #it.text])
  } else if it.kind == "aside" {
    block(sticky: true, text(7.5pt, muted, it.text))
  } else if it.kind == "verdict" {
    block(width: 100%, fill: rgb("#EEF4F6"), inset: 9pt, radius: 4pt, breakable: false, {
      block(below: 0.8em, text(11pt, strong(it.title)))
      it.lines.join(" ")
    })
  } else if it.kind in ("warnings", "notes") {
    let edge = if it.kind == "notes" { faint } else { rgb("#B45309") }
    block(width: 100%, inset: (left: 7pt, y: 3pt), stroke: (left: 2pt + edge), sticky: true, {
      set text(7.5pt)
      list(..it.items)
    })
  } else if it.kind == "note" {
    layout(page => {
      let tall = measure(block(width: page.width - 14pt, it.text)).height > 0.4in
      block(width: 100%, height: if tall { auto } else { 0.6in }, stroke: 0.6pt + faint, inset: 7pt, radius: 4pt, breakable: tall, it.text)
    })
  } else if it.kind == "table" {
    show-table(it)
  } else if it.kind == "charts" {
    show-charts(it)
  } else if it.kind == "pagebreak" {
    pagebreak(weak: true)
  }
}

#show-blocks(report.blocks)
