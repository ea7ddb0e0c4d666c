// A box that suggests towns as a name is typed. dashboard/widgets/town_search.py is the other half.
const LENS = `<svg viewBox="0 0 20 20" aria-hidden="true"><circle cx="8.5" cy="8.5" r="5.2"/><path d="M12.5 12.5l5 5"/></svg>`

const make = (tag, properties) => Object.assign(document.createElement(tag), properties)

export function render({model, el}) {
  const box = make("div", {className: "box", innerHTML: LENS})
  const input = make("input", {type: "text", role: "combobox", autocomplete: "off", spellcheck: false})
  const list = make("ul", {id: "towns", role: "listbox", hidden: true})
  const note = make("p", {role: "status", hidden: true})
  input.placeholder = input.ariaLabel = list.ariaLabel = model.label
  input.ariaAutoComplete = "list"
  input.ariaExpanded = false
  input.setAttribute("aria-controls", list.id)
  let active = 0, timer, asked

  function mark(number) {
    active = number
    ;[...list.children].forEach((item, k) => item.ariaSelected = k == active)
    if (list.hidden) input.removeAttribute("aria-activedescendant")
    else input.setAttribute("aria-activedescendant", `town-${active}`)
  }

  function show(towns = [], words = "") {
    list.replaceChildren(...towns.map(([name, where], k) => {
      const item = make("li", {id: `town-${k}`, role: "option", onclick: () => ask({pick: k, query: list.query})})
      item.append(make("b", {textContent: name}), " ", make("span", {textContent: where}))
      return item
    }))
    input.ariaExpanded = !(list.hidden = !towns.length)
    note.hidden = !(note.textContent = words)
    mark(0)
  }

  function ask(more) {
    clearTimeout(timer)
    asked = {query: input.value, ...more}
    if (asked.query.trim().length > 1) model.send_msg(asked)
    else show()
  }

  function close() {
    clearTimeout(timer)
    if (asked?.pick === undefined) asked = undefined
    show()
  }

  model.on("found", () => {
    const {query, towns, note, again, picked} = model.found
    if (query !== asked?.query) return
    if (again) timer = setTimeout(() => asked && ask(asked), 400)
    if (picked) input.value = picked
    list.query = query
    show(towns, note)
  })
  input.oninput = () => {
    clearTimeout(timer)
    timer = setTimeout(ask, 90)
  }
  input.onkeydown = event => {
    const step = {ArrowDown: 1, ArrowUp: -1}[event.key], count = list.children.length
    if (step && count) mark((active + step + count) % count)
    else if (step) ask()
    else if (event.key == "Enter") ask({pick: list.query == input.value ? active : 0})
    else if (event.key == "Escape") close()
    else return
    event.preventDefault()
  }
  input.onfocus = () => input.select()
  input.onblur = close
  list.onmousedown = event => event.preventDefault()  // or the box would lose the focus before the click
  box.append(input, list, note)
  el.append(box)
}
