from perio_dash.report.fonts import font_warning

NO_FONT = "A\U00018b00\U00018b01"  # Khitan small script


def test_only_names_without_a_font_are_warned_of():
    """Typst carries fonts for Latin, Greek and Cyrillic letters."""
    printable = [
        "Zoë Đặng",
        "Ελένη",
        "Ольга",
        "e\u0301",
        "Ana\u00a0B",
        "a\u200db",
        "a\u00adb",
        "#panic() é\n",
    ]
    assert font_warning(printable) == ""
    assert f"letters of {NO_FONT}, so a PDF shows empty boxes" in font_warning([*printable, NO_FONT])
