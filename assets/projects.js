// The list of kept projects. dashboard/widgets/projects.py is the other half.
const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

function row(model, {id, title, about, deletable}) {
  const {remove, sure} = model.words
  const open = make("button", {type: "button", className: "open"}, make("b", {}, title), make("small", {}, about))
  open.onclick = () => model.send_msg({open: id})
  const drop = make("button", {type: "button", className: "delete", ariaLabel: `${remove}: ${title}`}, remove)
  drop.onclick = event => {
    if (!drop.classList.contains("sure")) {
      drop.classList.add("sure")
      drop.textContent = drop.ariaLabel = sure
    } else if (event.detail < 2) model.send_msg({delete: id})  // a double click is no second thought
  }
  drop.onblur = () => {
    drop.classList.remove("sure")
    Object.assign(drop, {textContent: remove, ariaLabel: `${remove}: ${title}`})
  }
  return make("li", {}, open, ...(deletable ? [drop] : []))
}

export function render({model, el}) {
  const box = make("div", {})
  const draw = () => {
    const rows = model.rows.map(each => row(model, each)), folded = rows.slice(model.unfolded)
    const open = box.querySelector("details")?.open
    const more = make("details", {open}, make("summary", {}, `${model.words.more} (${folded.length})`), make("ul", {}, ...folded))
    box.replaceChildren(make("ul", {}, ...rows.slice(0, model.unfolded)), ...(folded.length ? [more] : []))
  }
  model.on("rows", draw)
  draw()
  el.append(box)
}
