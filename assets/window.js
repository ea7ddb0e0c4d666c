// Tells the server how wide the window is. dashboard/server/page_tools.py is the other half.
export function render({model}) {
  const narrow = matchMedia("(max-width: 899px)"), snug = matchMedia("(max-width: 1099px)")
  const measure = () => model.room = narrow.matches ? "narrow" : snug.matches ? "snug" : "wide"
  narrow.onchange = snug.onchange = measure
  measure()
  // On a phone the sidebar is a dialog, which Panel leaves without a name.
  addEventListener("focusin", event => {
    for (const each of event.composedPath()) if (each.matches?.(".sidebar[role=dialog]")) each.ariaLabel = model.sidebar_name
  })
}
