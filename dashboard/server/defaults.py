"""A short cut through Bokeh, which copies and validates a property's default anew whenever it is read.

It reads every default of every model to send a page, and again whenever a part is added.
"""

from typing import Any

from bokeh.core.property.descriptors import PropertyDescriptor

_IMMUTABLE = type(None), bool, int, float, str


def remember_defaults() -> None:
    """Keep each class's defaults that are plain values, and whether each default is made for its own model."""
    get_default, is_unstable = PropertyDescriptor._get_default, PropertyDescriptor.has_unstable_default
    plain: dict[tuple[type, str], Any] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def has_unstable_default(self: Any, model: Any) -> bool:
        if (found := unstable.get(key := (type(model), self.name))) is None:
            found = unstable[key] = is_unstable(self, model)
        return found

    def default(self: Any, model: Any) -> Any:
        key, themed = (type(model), self.name), self.name in vars(model).get("__themed_values__", ())
        if key in plain and not themed:
            return plain[key]
        value = get_default(self, model)
        if isinstance(value, _IMMUTABLE) and not (themed or has_unstable_default(self, model)):
            plain[key] = value
        return value

    PropertyDescriptor._get_default, PropertyDescriptor.has_unstable_default = default, has_unstable_default
