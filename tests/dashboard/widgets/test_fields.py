from dashboard.widgets.fields import Picker


def test_a_picker_keeps_its_widget_unless_the_chosen_option_is_renamed():
    picker, heard = Picker("Gauge"), []
    picker.offer({"a": 1, "b": 2}, 2)
    picker.param.watch(lambda event: heard.append(event.new), "value")
    (first,) = picker.__panel__()
    picker.offer({"c": 3, "b": 2})
    assert (first.options, first.value, heard) == ({"c": 3, "b": 2}, 2, [])
    picker.offer({"d": 4, "e": 5}, 5)
    assert (list(picker.__panel__()), first.value, heard) == ([first], 5, [5])
    picker.offer({"d": 4, "e ⚑": 5})
    (second,) = picker.__panel__()
    assert second is not first and (second.options, second.value, heard) == ({"d": 4, "e ⚑": 5}, 5, [5])
