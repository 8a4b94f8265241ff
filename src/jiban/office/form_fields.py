"""Reading what was typed into a form. A mistake names its field."""

from collections.abc import Callable, Mapping

from jiban.errors import InputError

_LONGEST_REASON = 500

Form = Mapping[str, str]


class FieldError(InputError):
    def __init__(self, field: str, key: str, /, **params: object) -> None:
        super().__init__(key, **params)
        self.field = field


def parsed[Value](form: Form, field: str, label: str, parse: Callable[[str], Value]) -> Value:
    try:
        return parse(form.get(field, ""))
    except InputError as error:
        raise FieldError(field, "page.bad_field", name=label, cause=error.message) from None


def reason_in(form: Form, field: str = "reason") -> str:
    return form.get(field, "").strip()[:_LONGEST_REASON]
