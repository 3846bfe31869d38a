-- Run by `pandoc lua`. Reads a JSON list of Markdown texts, and writes for each
-- {body, folded = [{summary, body}], anchors}: typst markup that calls the functions of style.typ.

local MARKDOWN = "commonmark+pipe_tables+tex_math_dollars+strikeout+smart+autolink_bare_uris"
local stringify = pandoc.utils.stringify

-- Translate lists of blocks. One call for all is much quicker than one for each.
local function typst(lists)
  local all, done = pandoc.List(), pandoc.List()
  for _, blocks in ipairs(lists) do all:extend(blocks):insert(pandoc.RawBlock("typst", "\2")) end
  local text = pandoc.write(pandoc.Pandoc(all), "typst", { wrap_text = "none" })
  for one in text:gmatch("%s*([^\2]*)\2") do done:insert(one:match("^(.*%S)") or "") end
  return done
end

local function quoted(text)
  return '"' .. text:gsub('[\\"]', "\\%0"):gsub("\n", "\\n") .. '"'
end

local function inline(code) return pandoc.RawInline("typst", code) end
local function block(code) return pandoc.RawBlock("typst", code) end

local function around(opening, inlines, closing)
  return pandoc.Inlines({ inline(opening .. "[") }) .. inlines .. { inline(closing or "];") }
end

-- Formulas ---------------------------------------------------------------------------------------

-- Names that pandoc writes, and typst no longer knows.
local RENAMED = { sect = "∩", ["sect.big"] = "⋂", ["times.circle"] = "⊗", ["dot.circle"] = "⊙" }
local formulas, numbers = pandoc.List(), {}

-- pandoc rounds small spaces to whole ems and drops tags, and typst puts none between columns of equations.
local function spaced(tex)
  tex = tex:gsub("\\.", { ["\\!"] = "", ["\\;"] = "\\ ", ["\\:"] = "\\," }):gsub("{,}", "\\text{,}")
  tex = tex:gsub("\\tag{(.-)}", "\\qquad\\text{(%1)}")
  tex = tex:gsub("\\begin{cases}.-\\end{cases}", function(rows) return (rows:gsub("&", "&\\quad ")) end)
  return (tex:gsub("\\begin{aligned}.-\\end{aligned}", function(rows)
    if rows:find("\\begin", 2) then return rows end
    local column = 0
    return (rows:gsub("\\?.", function(sign)
      column = sign == "\\\\" and 0 or column + (sign == "&" and 1 or 0)
      return sign == "&" and column % 2 == 0 and "\\qquad &" or sign
    end))
  end))
end

-- Leave a number in the formula's place, so that each is translated once, checked and mended.
local function formula(math)
  local key = math.mathtype .. math.text
  if not numbers[key] then
    formulas:insert(pandoc.Math(math.mathtype, spaced(math.text)))
    numbers[key] = #formulas
  end
  return inline("\1" .. numbers[key] .. "\1")
end

local function translated_formulas()
  local done = pandoc.List()
  for _, set in ipairs(typst(formulas:map(function(math) return { pandoc.Para({ math }) } end))) do
    if set:sub(1, 1) ~= "$" then
      local tex = formulas[#done + 1].text:gsub("\n", " ")
      io.stderr:write("This formula cannot be typeset. Mend its TeX: ", tex)
      os.exit(1)
    end
    set = set:gsub("%a[%a.]+", RENAMED)
    -- Mend what typst would set otherwise than TeX does: 1,000, words, Var(X), big brackets and |x|.
    set = set:gsub('upright%(","%)', 'class("normal", \\,)')
    set = set:gsub('upright%(" ?([^" ][^"]-) ?"%)', 'upright("%1")')
    set = set:gsub('([ $])("%a+") ?(\\[[(])', "%1op(%2)%3")
    set = set:gsub("#scale%(x: (%d+)%%, y: %d+%%%)%[\\?([][()/])%]", "stretch(\\%2, size: #%1%%)")
    done:insert((set:gsub("\\|", 'class("normal", \\|)')))
  end
  return done
end

-- HTML, and what is folded in it -----------------------------------------------------------------

local function html(text)
  if not text:find("%S") then return pandoc.Blocks({}) end
  return pandoc.read(text, "html+tex_math_dollars").blocks
end

-- Blank lines cut an HTML table into pieces, with Markdown between them. Join them again.
local function whole_tables(blocks)
  local out, open = pandoc.Blocks({}), nil
  for _, item in ipairs(blocks) do
    local raw = item.t == "RawBlock" and item.text
    if open or (raw and raw:find("<table")) then
      local options = { html_math_method = "mathjax" }
      open = (open or "") .. (raw or pandoc.write(pandoc.Pandoc({ item }), "html", options))
      if raw and raw:find("</table>") then
        out:insert(pandoc.RawBlock("html", (open:gsub("\\[()]", "$"):gsub("\\[][]", "$$"))))
        open = nil
      end
    else
      out:insert(item)
    end
  end
  return open and out .. { pandoc.RawBlock("html", open) } or out
end

local function tags(inlines)
  local shapes = { sub = pandoc.Subscript, sup = pandoc.Superscript, b = pandoc.Strong,
    strong = pandoc.Strong, i = pandoc.Emph, em = pandoc.Emph }
  local out, opened = pandoc.Inlines({}), {}
  for _, item in ipairs(inlines) do
    local slash, name = (item.t == "RawInline" and item.text or ""):match("^<(/?)(%a+)")
    if name == "br" then
      out:insert(pandoc.LineBreak())
    elseif name == "img" then
      out:extend(pandoc.utils.blocks_to_inlines(html(item.text)))
    elseif shapes[name] and slash == "" then
      opened[name] = #out
    elseif opened[name] then
      local inner = {}
      while #out > opened[name] do table.insert(inner, 1, out:remove()) end
      out:insert(shapes[name](inner))
      opened[name] = nil
    else
      out:insert(item)
    end
  end
  return out
end

-- Move each <details> to `folded`, and leave a call in the paragraph before it.
local function unfold(blocks, folded)
  local stack = { { blocks = pandoc.Blocks({}) } }
  local function close()
    local fold = table.remove(stack)
    local outer, call = stack[#stack].blocks, inline("#folded(" .. #folded .. ");")
    folded:insert(fold)
    local last = outer[#outer]
    if last and last.t == "Para" and last.content[#last.content].mathtype ~= "DisplayMath" then
      last.content:extend({ pandoc.Space(), call })
    else
      outer:insert(pandoc.Para({ call }))
    end
  end
  for _, item in ipairs(blocks) do
    if item.t == "RawBlock" and item.format == "html" then
      for piece in item.text:gsub("<details", "\0%0"):gsub("</details>", "\0%0"):gmatch("[^\0]+") do
        if piece:find("^<details") then
          table.insert(stack, { summary = "Details", blocks = pandoc.Blocks({}) })
        elseif piece:find("^</details>") and #stack > 1 then
          close()
        end
        piece = piece:gsub("^</?details[^>]*>", ""):gsub("<summary[^>]*>(.-)</summary>", function(words)
          stack[#stack].summary = words:find("[<&]") and stringify(html(words)) or words
          return ""
        end)
        stack[#stack].blocks:extend(html(piece))
      end
    else
      stack[#stack].blocks:insert(item)
    end
  end
  while #stack > 1 do close() end
  return stack[1].blocks
end

-- Tables, headings and links ---------------------------------------------------------------------

local function tabular(grid)
  local function cells(rows)
    local out = pandoc.Blocks({})
    for _, row in ipairs(rows) do
      for _, cell in ipairs(row.cells) do
        local opening = ("table.cell(colspan: %d, rowspan: %d)"):format(cell.col_span, cell.row_span)
        local words = pandoc.utils.blocks_to_inlines(cell.contents, { pandoc.LineBreak() })
        out:insert(pandoc.Plain(around(opening, words, "],")))
      end
    end
    return pandoc.Blocks({ block("(") }) .. out .. { block("),") }
  end
  local rows, aligns = pandoc.List(), pandoc.List()
  for _, body in ipairs(grid.bodies) do rows = rows .. body.head .. body.body end
  for _, column in ipairs(grid.colspecs) do
    aligns:insert(({ AlignRight = "right,", AlignCenter = "center," })[column[1]] or "left,")
  end
  return grid.caption.long .. { block("#tabular((" .. table.concat(aligns) .. "),") }
    .. cells(grid.head.rows) .. cells(rows .. grid.foot.rows) .. { block(")") }
end

local function enclosed(opening, blocks)
  return pandoc.Blocks({ block(opening .. "[") }):extend(blocks):extend({ block("]") })
end

-- A heading of level 4 with a quotation under it is a numbered result.
local function headings(blocks, anchors)
  local out = pandoc.Blocks({})
  for i, item in ipairs(blocks) do
    local before, after = blocks[i - 1] or {}, blocks[i + 1] or {}
    if item.t == "Header" then
      local id = quoted(item.identifier)
      anchors:insert(item.identifier)
      if item.level == 4 and after.t == "BlockQuote" then
        out:extend(enclosed(("#result(%s, %s)"):format(id, quoted(stringify(item))), after.content))
      else
        out:insert(pandoc.Plain(around(("#section(%d, %s)"):format(item.level, id), item.content)))
      end
    elseif before.t == "Header" and item.t == "Para" and #stringify(item) < 120 then
      out:extend(enclosed("#block(sticky: true)", { item })) -- too little to end a page with
    elseif not (item.t == "BlockQuote" and before.level == 4) then
      out:insert(item)
    end
  end
  return out
end

local CALLS = {
  Math = formula,
  Link = function(link) return around("#go(" .. quoted(link.target) .. ")", link.content) end,
  Image = function(image)
    return inline(("#picture(%s, %s);"):format(quoted(image.src), quoted(stringify(image.caption))))
  end,
  Div = function(div) return div.content end,
  Span = function(span) return span.content end,
  HorizontalRule = function() return block("#line(length: 100%, stroke: 0.4pt)") end,
  Table = tabular,
}

local parts = pandoc.List() -- each piece, and each of its folded parts

local function read(text)
  local piece = { folded = pandoc.List(), anchors = pandoc.List() }
  piece.blocks = pandoc.read((text:gsub("[\1\2]", "")), MARKDOWN).blocks
  if text:find("<%a") then
    piece.blocks = piece.blocks:walk({
      Inlines = tags,
      Blocks = function(blocks) return unfold(whole_tables(blocks), piece.folded) end,
    })
  end
  for _, part in ipairs({ piece, table.unpack(piece.folded) }) do
    for _, item in ipairs(part.blocks) do
      if item.t == "Header" then -- the id that JupyterLab gives it
        item.identifier = stringify(item):gsub(" ", "-"):gsub("’", "'")
      end
    end
    part.blocks = headings(part.blocks, piece.anchors):walk(CALLS)
    parts:insert(part)
  end
  return piece
end

local pieces = pandoc.List(pandoc.json.decode(io.read("a"), false)):map(read)
local done = translated_formulas()
for i, body in ipairs(typst(parts:map(function(part) return part.blocks end))) do
  parts[i].blocks = nil
  parts[i].body = body:gsub("\1(%d+)\1", function(number) return done[tonumber(number)] end)
end
io.write(pandoc.json.encode(pieces))
