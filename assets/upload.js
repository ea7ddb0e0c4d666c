// A button that takes files by a click, a key or a drop. dashboard/widgets/uploads.py is the other half.
const CLOUD = `<svg viewBox="0 0 20 20" aria-hidden="true">
  <mask id="arrow"><path fill="white" d="M0 0h20v20H0z"/><path d="M10 7l4 4h-2.6v3.4H8.6V11H6z"/></mask>
  <g mask="url(#arrow)"><circle cx="10" cy="9.3" r="6"/><circle cx="5" cy="11.7" r="5"/><rect x="3" y="8.5" width="17" height="8.2" rx="4.1"/></g>
</svg>`

// Panel may draw a button anew while it is sending.
const senders = new WeakMap()

// Drops go one after another. Each message waits for the answer to the last, so they keep their order.
class Sender {
  waiting = []

  constructor(model) {
    this.model = model
  }

  say(message) {
    return new Promise(resolve => {
      this.answered = resolve
      this.model.send_msg(message)
    })
  }

  // The server refuses a drop whose bytes do not all come.
  async sendBytes(files) {
    const {most_bytes, chunk_bytes, multiple} = this.model, all = new Blob(files)
    if (all.size > most_bytes || (files.length > 1 && !multiple)) return
    for (let at = 0; at < all.size; at += chunk_bytes) {
      const chunk = await all.slice(at, at + chunk_bytes).arrayBuffer().catch(() => null)  // a folder, or a file that has gone
      if (!chunk) return
      await this.say({chunk})
    }
  }

  async add(files) {
    if (!files.length || this.waiting.push(files) > 1) return
    this.show()
    for (; this.waiting.length; this.waiting.shift()) {
      const [drop] = this.waiting
      await this.sendBytes(drop)
      await this.say({names: drop.map(file => file.name), sizes: drop.map(file => file.size), more: this.waiting.length > 1})
    }
    this.show()
  }

  show() {
    this.button.ariaBusy = this.waiting.length > 0
  }
}

export function render({model, el}) {
  if (!senders.has(model)) senders.set(model, new Sender(model))
  const sender = senders.get(model)
  const input = Object.assign(document.createElement("input"), {type: "file", multiple: model.multiple, hidden: true})
  const button = Object.assign(document.createElement("button"), {type: "button", innerHTML: CLOUD})
  button.append(model.label)
  button.classList.toggle("zone", model.zone)
  button.onclick = () => input.click()
  input.onchange = () => {
    sender.add([...input.files])
    input.value = ""  // or the same file could not be chosen again
  }
  button.ondragover = event => {
    if (!event.dataTransfer.types.includes("Files")) return
    event.preventDefault()
    button.classList.add("over")
  }
  button.ondragleave = () => button.classList.remove("over")
  button.ondrop = event => {
    event.preventDefault()
    button.classList.remove("over")
    sender.add([...event.dataTransfer.files])
  }
  sender.button = button
  sender.show()
  model.on("answers", () => sender.answered?.())
  el.append(button, input)
}
