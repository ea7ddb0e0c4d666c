// A table that the browser sorts. dashboard/pages/explore/town_panel.py is the other half.
const MOST_ROWS = 400

const make = (tag, properties = {}, ...children) => {
  const node = Object.assign(document.createElement(tag), properties)
  node.append(...children)
  return node
}

export function render({model}) {
  const head = make("tr"), body = make("tbody"), note = make("p", {className: "quiet"})
  const byName = new Intl.Collator().compare
  let column = 1, rising = false

  function fill() {
    const key = index => model.rows[index].keys[column], order = [...model.rows.keys()]
    order.sort((a, b) => (rising ? 1 : -1) * (column ? key(a) - key(b) : byName(key(a), key(b))))
    for (const [k, cell] of [...head.children].entries()) cell.ariaSort = k != column ? null : rising ? "ascending" : "descending"
    body.replaceChildren(...order.slice(0, MOST_ROWS).map(index => {
      const {cells: [name, ...numbers], hint} = model.rows[index]
      const choose = make("button", {title: hint, onclick: () => model.send_msg(index)}, name)
      return make("tr", {}, make("td", {}, choose), ...numbers.map(words => make("td", {}, words)))
    }))
    note.textContent = order.length > MOST_ROWS ? model.cut_note.replace("{}", MOST_ROWS) : ""
  }

  function sortBy(chosen) {
    rising = chosen == column ? !rising : !chosen
    column = chosen
    fill()
  }

  head.append(...model.header.map((title, k) => make("th", {scope: "col"}, make("button", {onclick: () => sortBy(k)}, title))))
  fill()
  model.on("rows", fill)
  return make("div", {className: "sorted"}, make("table", {}, make("thead", {}, head), body), note)
}
