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


def _notice(field: Field) -> str:
    if field.shown is not None and type(field.shown) not in (int, float):
        return f"{field.label}: that choice was undone. {field.refusal}"
    what = "left empty" if field.shown is None else f"{field.shown:.10g}".replace("-", "−")
    return f"{field.label} cannot be {what}, so that entry is not used. {field.refusal}"


def _store(field: Field, entered: Any) -> None:
    try:
        field.apply(entered)
        field.refusal = ""
    except InputError as error:
        field.refusal = remedy(error)
    field.shown = entered


def _on_screen() -> dict[str, Field]:
    return {key: field for key, field in session().fields.copy().items() if key in st.session_state}


def take_entries() -> None:
    """Store whatever was entered since the page was drawn. Callbacks would not do: a click cuts them off.

    A refused field is kept when it is no longer drawn, until another study is opened.
    """
    own = session()
    with own.taking:
        study = own.work.id if own.work else ""
        refused = {key: field for key, field in own.fields.copy().items() if field.refusal}
        shown = _on_screen()
        own.fields = (refused if study == own.fields_of else {}) | shown
        own.refused, own.fields_of = [], study
        changed = {key: field for key, field in shown.items() if st.session_state[key] != field.shown}
        waiting = [field for key, field in shown.items() if field.refusal and key not in changed]
        for key, field in changed.items():
            _store(field, st.session_state[key])
        # A value may suit only another that was entered later, as a range's limits do.
        for field in (*waiting, *changed.values()) if changed else ():
            if field.refusal:
                _store(field, field.shown)


def tell_of_refusals() -> None:
    """On every page, since the click that ended the typing may have led away from the field."""
    if refused := [field for field in session().fields.copy().values() if field.refusal]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.error(md("\n".join(map(_notice, refused))))
            st.button("Dismiss", on_click=forget_refusals, kwargs={"everywhere": True})


def _hold_back(place: Any, what: str, reason: str) -> None:
    place.caption(f":red[{md(reason)}]")
    session().refused.append(what)


def refuse(place: Any, what: str, fault: str) -> None:
    """Say why a table is not used, at the top of the screen and in its place, and hold back the buttons."""
    session().status.error(md(fault))
    _hold_back(place, what, fault)


def forget_refusals(everywhere: bool = False) -> None:
    """Let the fields on the screen, or all, show their stored values again."""
    for field in (session().fields if everywhere else _on_screen()).values():
        field.refusal = ""


def _draw(widget: Callable[..., Any], key: str, field: Field, options: dict[str, Any]) -> None:
    st.session_state[key] = field.shown
    session().fields[key] = field
    field.shown = widget(field.label, key=key, **options)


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
    _draw(widget, key or label, Field(label, value, value, apply), options)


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
    _draw(place.number_input, key, Field(label, value, shown, take, refusal), options)
    if refusal:
        _hold_back(place, label, refusal)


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
