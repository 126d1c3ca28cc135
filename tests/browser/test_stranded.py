"""Start offers what a killed save left under another name."""

import pytest
from playwright.sync_api import expect

from tests.helpers import REFERENCE

pytestmark = pytest.mark.browser


def test_a_file_that_was_left_aside_opens_and_goes_back(server, shared_home, open_tab):
    content = (REFERENCE / "version1.perio").read_bytes()
    shared_home.mkdir(exist_ok=True)
    (shared_home / "replaced-20260301-101500-123456-spring day.perio").write_bytes(content)
    tab = open_tab(server)
    tab.sees("spring day.perio is missing from its folder")
    tab.click("Open the earlier version")
    expect(tab.main.get_by_role("heading").first).not_to_have_text("Perio Dash")
    tab.go("Start")
    tab.click("Put it back")
    expect(tab.main).not_to_contain_text("is missing from its folder")
    assert (shared_home / "spring day.perio").read_bytes() == content
