"""What a reader would find wrong on any page."""

import re

CODE_NAME = re.compile(r"\b[a-z]{2,}(?:_[a-z0-9]+)+\b|\b(?:mu|sigma|beta|noise|bias)\[")
LABELS = """texts => texts
    .filter(text => typeof text.__data__?.datum?.value === 'number')
    .map(text => [text.textContent, text.__data__.datum.value])"""


def code_names(tab):
    """Such as mu_sd or sigma[A], in the text, the tables and the charts."""
    icons = tab.main.get_by_test_id("stIconMaterial").all_text_contents()
    text = " ".join([tab.main.inner_text(), *tab.marks("text").all_text_contents()])
    return [name for name in CODE_NAME.findall(text) if name not in icons]


def gridlines(tab):
    """Each axis label that is a plain number, beside the value at which it stands."""
    labels = tab.marks(".role-axis-label text").evaluate_all(LABELS)
    plain = [(text.replace("−", "-").replace(",", ""), value) for text, value in labels]
    return [(float(text), value) for text, value in plain if re.fullmatch(r"[-+]?\d+(\.\d+)?", text)]


def check_page(tab):
    assert code_names(tab) == []
    assert [(shown, value) for shown, value in gridlines(tab) if abs(shown - value) > 1e-9] == []
