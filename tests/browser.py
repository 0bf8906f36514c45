"""What a real browser makes of a page."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

_FLAGS = """headless disable-gpu disable-quic no-first-run disable-background-networking
disable-component-update disable-sync allow-file-access-from-files dump-dom"""
_HARNESS = """<!DOCTYPE html><meta charset="utf-8">{frames}<output></output>
<script>{script}
addEventListener("load", () => {{
  const pages = [...document.querySelectorAll("iframe")].map((frame) => frame.contentDocument);
  document.querySelector("output").textContent = JSON.stringify(pages.map(examine));
}});
</script>"""


def examined(page, script, widths):
    """For each width, what the function `examine` in the file `script` returns for the page."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        pytest.skip("needs chromium on PATH")
    frames = "".join(f'<iframe src="{page.name}" width={w} height=800></iframe>' for w in widths)
    harness = page.with_name("harness.html")
    harness.write_text(_HARNESS.format(frames=frames, script=script.read_text("utf-8")), "utf-8")
    is_root = os.name == "posix" and os.geteuid() == 0
    flags = [*_FLAGS.split(), f"user-data-dir={page.with_name('profile')}"] + [
        "no-sandbox"
    ] * is_root
    command = [browser, *(f"--{flag}" for flag in flags), harness.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=180).stdout.decode()
    return json.loads(html.unescape(re.search("<output>(.*)</output>", dom)[1]))
