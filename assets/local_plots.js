// Bokeh writes ticks, hovers and sliders' values in English, and has no setting for that. The page and the report run
// this before they draw, with `plot_words` of dashboard/plots/captions.py.
function localisePlots({decimal, group, months, tools}) {
  const number = text => text.replace(/(?<=\d)[.,](?=\d)/g, mark => mark == "." ? decimal : group)
  const date = text => text.replace(/[A-Z][a-z]+/g, name => months[name] ?? name).replace(/^(\d\d?)\/(\d\d)$/, "$2/$1")
  const formatters = Bokeh.require("models/formatters"), hovers = Bokeh.require("core/util/templating").DEFAULT_FORMATTERS
  for (const [kind, local] of [["Basic", number], ["Numeral", number], ["Datetime", date]]) {
    const {prototype} = formatters[`${kind}TickFormatter`], usual = prototype.doFormat
    prototype.doFormat = function (...ticks) { return usual.apply(this, ticks).map(local) }
  }
  for (const [kind, local] of [["basic", number], ["numeral", number], ["datetime", date]]) {
    const usual = hovers[kind]
    hovers[kind] = (value, ...rest) => typeof value == "number" ? local(usual(value, ...rest)) : usual(value, ...rest)
  }
  for (const [name, tooltip] of Object.entries(tools)) {
    Object.defineProperty(Bokeh.require("models/tools")[name].prototype, "tooltip", {get() { return this.description ?? tooltip }})
  }
}
