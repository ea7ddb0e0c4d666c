// Gathers a file's pieces, and saves it. dashboard/widgets/saver.py is the other half.

// Panel may draw the component anew while a file is on its way.
const states = new WeakMap()

export function render({model}) {
  if (!states.has(model)) states.set(model, {number: 0, parts: []})
  const state = states.get(model)
  const receive = () => {
    const {number, name, size, at, content} = model.piece
    if (!name || number == state.number) return
    state.number = number
    state.parts = [...(at ? state.parts : []), new Blob([content])]
    if (at + content.byteLength >= size) {
      const href = URL.createObjectURL(new Blob(state.parts.splice(0)))
      Object.assign(document.createElement("a"), {href, download: name}).click()
      setTimeout(() => URL.revokeObjectURL(href), 60000)
    }
    model.send_msg(number)
  }
  model.on("piece", receive)
  receive()
}
