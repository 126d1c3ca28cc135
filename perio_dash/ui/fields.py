"""Controls that edit a stored value, and the buttons that act on what was entered.

A click can reach the server together with the typing that it ended. So every run begins by taking in all
that was entered, and a button acts in the script, on values that were read after that.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from perio_dash.errors import InputError
from perio_dash.limits import BadSetting, Limits, require_within
from perio_dash.ui.session import Field, session
from perio_dash.ui.widgets import md, without_flags


def remedy(error: InputError) -> str:
    """What to do about a refused value, without the names that only programs use."""
    return str(error.allowed) if isinstance(error, BadSetting) else without_flags(error)


def _store(field: Field, entered: Any) -> None:
    try:
        field.apply(entered)
        field.refusal = ""
    except InputError as error:
        field.refusal = remedy(error)
    field.shown = entered


def take_entries() -> None:
    """Store whatever was entered since the page was drawn. Callbacks would not do: a click cuts them off."""
    own = session()
    with own.taking:
        own.refused = []
        own.fields = {key: field for key, field in own.fields.copy().items() if key in st.session_state}
        changed = {key: field for key, field in own.fields.items() if st.session_state[key] != field.shown}
        waiting = [field for key, field in own.fields.items() if field.refusal and key not in changed]
        for key, field in changed.items():
            _store(field, st.session_state[key])
        # A value may suit only another that was entered later, as a range's limits do.
        for field in (*waiting, *changed.values()) if changed else ():
            if field.refusal:
                _store(field, field.shown)


def refuse(place: Any, what: str, fault: str, advice: str = "") -> None:
    """Say why an entry is not used, at the top of the screen and in its place, and hold back the buttons."""
    own = session()
    own.status.error(md(f"{fault} {advice}".strip()))
    place.caption(f":red[{md(advice or fault)}]")
    own.refused.append(what)


def forget_refusals() -> None:
    """Let every field show its stored value again."""
    for field in session().fields.values():
        field.refusal = ""


def _draw(widget: Callable[..., Any], label: str, key: str, field: Field, options: dict[str, Any]) -> None:
    st.session_state[key] = field.shown
    session().fields[key] = field
    field.shown = widget(label, key=key, **options)


def _refusal(key: str, stored: Any) -> str:
    """It lapses when the stored value is changed by other means."""
    earlier = session().fields.get(key)
    return earlier.refusal if earlier and earlier.stored == stored else ""


def bound(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    apply: Callable[[Any], None],
    key: str = "",
    **options: Any,
) -> None:
    """A widget that shows a stored value and changes it. A refused change is explained and undone."""
    key = key or label
    refusal = _refusal(key, value)
    _draw(widget, label, key, Field(value, value, apply), options)
    if refusal:
        session().status.error(md(f"That choice was undone. {refusal}"))


def number(
    place: Any,
    label: str,
    value: float | None,
    default: float | None,
    apply: Callable[[Any], None],
    key: str = "",
    limits: Limits | None = None,
    **options: Any,
) -> None:
    """A number, which returns to its `default` when it is emptied.

    One that is refused stays in the field, with the reason beneath, until it is corrected. The browser is
    given no limits, since it would keep such a number from the server and leave the earlier one in force.
    """
    key = key or label

    def take(entered: float | None) -> None:
        if entered is not None and limits:
            require_within(label, entered, limits, str(limits))
        apply(default if entered is None else entered)

    refusal = _refusal(key, value)
    shown = session().fields[key].shown if refusal else value
    options = {"value": None, "step": 1, **options}
    _draw(place.number_input, label, key, Field(value, shown, take, refusal), options)
    if refusal:
        what = "cannot be left empty" if shown is None else f"cannot be {shown:.10g}".replace("-", "−")
        refuse(place, label, f"{label} {what}.", refusal)


def kept_number(place: Any, label: str, default: int, key: str, limits: Limits, **options: Any) -> int:
    """A whole number that belongs to no study, and lasts as long as the browser tab."""
    kept = session().entered
    value: int = kept.get(key, default)
    number(place, label, value, default, partial(kept.__setitem__, key), key, limits, **options)
    return value


def kept_text(place: Any, label: str, default: str, key: str, **options: Any) -> str:
    """The same for a line of text."""
    kept = session().entered
    value: str = kept.get(key, default)
    bound(
        place.text_input,
        label,
        value,
        lambda text: kept.update({key: text.strip() or default}),
        key,
        **options,
    )
    return value


def go_button(label: str, disabled: bool = False, **options: Any) -> bool:
    """Whether to act on the fields that were drawn before it. Not while any is refused.

    It stays enabled even so, since the click may be what ends the correction.
    """
    refused = session().refused
    clicked = st.button(label, type="primary", disabled=disabled, **options)
    if refused:
        st.caption(md(f"Correct {refused[0]} first."))
    return clicked and not (disabled or refused)
