// Tells the server how wide the window is. dashboard/server/page_tools.py is the other half.
export function render({model, el}) {
  const narrow = matchMedia("(max-width: 899px)"), snug = matchMedia("(max-width: 1099px)")
  const measure = () => model.room = narrow.matches ? "narrow" : snug.matches ? "snug" : "wide"
  narrow.onchange = snug.onchange = measure
  measure()
  // Panel names the sidebar's button in English, anew at each press.
  model.on("after_render", () => {
    let root = el.getRootNode(), button = null
    while (root.host && !(button = root.querySelector("[aria-label$=' drawer']"))) root = root.host.getRootNode()
    const rename = () => { if (button.ariaLabel != model.sidebar_name) button.ariaLabel = model.sidebar_name }
    if (!button) return
    new MutationObserver(rename).observe(button, {attributeFilter: ["aria-label"]})
    rename()
  })
  // On a phone the sidebar is a dialog, which Panel leaves without a name.
  addEventListener("focusin", event => {
    for (const each of event.composedPath()) if (each.matches?.(".sidebar[role=dialog]")) each.ariaLabel = model.sidebar_name
  })
}
