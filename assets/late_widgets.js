// Panel's React widgets read a value when they are drawn, and listen only once they are mounted. A change in between,
// such as a fit that enables a button, would be lost. So each reads its value again when it starts to listen.
try {
  const models = Bokeh.Panel.ReactiveESM.prototype, watch = models.watch
  models.watch = function (view, name, follow, isState) {
    watch.call(this, view, name, follow, isState)
    if (isState) follow()
  }
} catch (error) {
  console.error(error)
}
