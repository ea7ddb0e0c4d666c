// The header's switches: presenting, the dark theme, and the menu of languages and units.
// dashboard/server/page_tools.py puts this before page_tools.js.
const SWITCHES = `
  .switches { align-items: center; display: flex; gap: 8px; }
  .switches > button { align-items: center; background: none; border: 1px solid #b9dbe9; border-radius: 4px; color: white; cursor: pointer; display: flex; font: 500 14px/1.75 Roboto, sans-serif; gap: 5px; padding: 3px 9px; white-space: nowrap; }
  .switches > button:hover { background: #ffffff22; }
  .switches svg { fill: none; height: 16px; stroke: currentColor; stroke-width: 1.3; width: 16px; }
  [popover] { border: 1px solid #8696a3; border-radius: 6px; box-shadow: 0 4px 16px #0004; font: 15px/1.4 Roboto, sans-serif; inset: 58px 10px auto auto; margin: 0; padding: 8px; width: 220px; }
  [popover] h2 { font-size: 12px; font-weight: 500; margin: 8px 10px 2px; opacity: 0.75; }
  [popover] button { background: none; border: 0; border-radius: 4px; color: inherit; cursor: pointer; display: block; font: inherit; padding: 7px 10px; text-align: left; width: 100%; }
  [popover] button:hover, [popover] [aria-pressed=true] { background: #1b7fa833; }
  [popover] [aria-pressed=true] { font-weight: 500; }
  [popover] p { font-size: 12px; margin: 10px 10px 4px; opacity: 0.75; }
  @media (max-width: 700px) {
    .switches { gap: 4px; }
    .switches > button { font-size: 12px; padding: 3px 5px; }
    .switches .code, .switches .present:not([value=on]) { display: none; }
  }`
const GLOBE = `<svg viewBox="0 0 16 16" aria-hidden="true"><circle cx="8" cy="8" r="7"/><ellipse cx="8" cy="8" rx="3" ry="7"/><path d="M1 8h14"/></svg>`

function element(tag, values, ...within) {
  const made = Object.assign(document.createElement(tag), values)
  made.append(...within)
  return made
}

// Another language or unit is another page. The server hands it this one's work in return for the `visit`.
function choices(model, key, now, names) {
  return Object.entries(names).map(([value, textContent]) => element("button", {
    textContent, ariaPressed: value == now, lang: key == "lang" ? value : document.documentElement.lang,
    onclick({currentTarget}) {
      currentTarget.parentNode.hidePopover()
      const address = new URL(location)
      address.searchParams.set(key, value)
      address.searchParams.set("visit", model.visit)
      if (value != now) location.replace(address)
    },
  }))
}

// What each language calls itself, by its code.
function ownNames(codes) {
  const named = code => new Intl.DisplayNames([code], {type: "language"}).of(code).replace(/^./, first => first.toUpperCase())
  return Object.fromEntries(codes.map(code => [code, named(code)]))
}

function switches(model) {
  const {words, voice} = model, toggle = (name, on, off) => {
    const button = element("button", {className: name, onclick: () => model[name] = !model[name]})
    const label = () => Object.assign(button, model[name] ? {textContent: on, value: "on"} : {textContent: off, value: ""})
    model.on(name, label)
    label()
    return button
  }
  const menu = element("div", {popover: "auto"},
    element("h2", {}, words.language), ...choices(model, "lang", voice.language, ownNames(voice.languages)),
    element("h2", {}, words.units), ...choices(model, "units", voice.units, {mm: words.mm, in: words.inches}),
    element("p", {}, words.kept))
  const opener = element("button", {innerHTML: GLOBE, ariaLabel: words.menu, title: words.menu, popoverTargetElement: menu},
    element("span", {className: "code"}, voice.language.toUpperCase()))
  return element("div", {className: "switches"}, element("style", {}, SWITCHES),
    toggle("present", words.stop, words.present), toggle("dark", words.light, words.dark), opener, menu)
}
