from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from perio_dash.ui.downloads import honour_earlier_clicks


def test_a_click_that_arrives_after_a_redraw_still_gets_its_file():
    storage = MemoryMediaFileStorage("/media")
    files = MediaFileManager(storage)
    honour_earlier_clicks(files)
    clicked = files.add_deferred(lambda: b"1,2", "text/csv", "place", "day.csv")
    files.clear_session_refs()
    files.add_deferred(lambda: b"1,2", "text/csv", "place", "day.csv")
    files.remove_orphaned_files()
    url = files.execute_deferred(clicked)
    assert storage.get_file(url.rpartition("/")[2]).content == b"1,2"
