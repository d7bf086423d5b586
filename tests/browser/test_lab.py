"""Drive the first chapter's explorer in a live JupyterLab."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from tools.notebooks import CHAPTERS

PATIENCE = 120_000  # milliseconds
OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    "--LabApp.expose_app_in_browser=True",
    # Keep JupyterLab off the network.
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]


@pytest.fixture
def chapter_url(tmp_path):
    """Start JupyterLab in a folder that holds only the chapter, apart from the user's settings."""
    folder = tmp_path / "work"
    folder.mkdir()
    shutil.copy(CHAPTERS[0], folder)
    private = {f"JUPYTER_{name}_DIR": str(tmp_path) for name in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, "-m", "jupyterlab", *OPTIONS]
    with subprocess.Popen(command, cwd=folder, env=os.environ | private) as server:
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while not list(tmp_path.glob("jpserver-*-open.html")):  # written after the .json
                assert server.poll() is None and time.monotonic() < deadline, "no JupyterLab"
                time.sleep(0.2)
            about = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text())
            yield f"{about['url']}lab/tree/{CHAPTERS[0].name}?token={about['token']}"
        finally:
            server.terminate()


def test_the_explorer_redraws_and_boxes_are_rendered(browser, chapter_url):
    with browser.new_page(viewport={"width": 1280, "height": 3000}) as page:
        page.set_default_timeout(PATIENCE)
        page.goto(chapter_url)
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
        )
        page.locator(".jp-Notebook .myst-admonition").first.wait_for(state="attached")
        page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells') }")
        page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0)")

        panel = page.locator(".widget-vbox").first
        picture, handle = panel.locator("img"), panel.locator(".noUi-handle")
        before = picture.get_attribute("src")
        track = panel.locator(".noUi-base")
        at_left = float(handle.get_attribute("aria-valuenow")) == 0
        far_end = track.bounding_box()["width"] - 1 if at_left else 1
        handle.drag_to(track, target_position={"x": far_end, "y": 1}, force=True)
        expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE)
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
