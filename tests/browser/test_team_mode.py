"""Team mode behind nginx, set up with the very lines of docs/files.md."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect

from tests.browser.driver import (
    PATIENCE_MS,
    ROOT,
    VIEWPORT,
    Server,
    free_port,
    go_to,
    start_listening,
    visit,
    wait_idle,
)
from tests.conftest import leave_out

MANUAL = (ROOT / "docs/files.md").read_text(encoding="utf-8").partition("## Serving a team")[2]
HOST = "budget.localhost"  # Chromium takes it for this machine.
AROUND_THE_LOCATION = """daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    server {{ listen 127.0.0.1:{port}; {location} }}
}}"""


def block(language):
    return re.search(rf"```{language}\n(.+?)```", MANUAL, re.DOTALL)[1]


@pytest.fixture
def team(tmp_path):
    """The dashboard, and the address of its proxy. Only names, ports and paths differ from the manual's."""
    search = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    nginx = shutil.which("nginx", path=search) or leave_out("no nginx found.")
    variables = re.findall(r"^(\w+)=(.+)$", block("text").replace("budget.example.com", HOST), re.MULTILINE)
    server, port, users = Server(tmp_path / "data").start(**dict(variables)), free_port(), tmp_path / "users"
    users.write_text("ann:{PLAIN}of ann\nbob:{PLAIN}of bob\n")
    location = block("nginx").replace(":8501", f":{server.port}")
    location = location.replace("/etc/nginx/tdmckp.htpasswd", str(users))
    (tmp_path / "nginx.conf").write_text(AROUND_THE_LOCATION.format(port=port, location=location))
    try:
        command = [nginx, "-p", str(tmp_path), "-c", "nginx.conf", "-e", "stderr"]
        proxy = start_listening(command, port, tmp_path / "nginx.log")
        yield f"http://{HOST}:{port}"
        proxy.terminate()
        proxy.wait()
    finally:
        server.kill()


def test_each_user_signs_in_and_has_their_own_work(browser, team):
    def tab_of(user, **headers):
        login = {"username": user, "password": f"of {user}"}
        context = browser.new_context(viewport=VIEWPORT, http_credentials=login, extra_http_headers=headers)
        context.set_default_timeout(PATIENCE_MS)
        return context.new_page()

    stranger = tab_of("eve")
    assert stranger.goto(team).status == 401

    ann = tab_of("ann")
    visit(ann, f"{team}/model")
    ann.get_by_role("button", name="Import").first.click()
    table = "Project,Cost,NPV\nSecret,5,9\nOther,4,3\nThird,3,4" + "\n" * 1_200_000  # Past nginx's own limit.
    upload = {"name": "Ann's plan.csv", "mimeType": "text/csv", "buffer": table.encode()}
    ann.get_by_role("dialog").locator("input[type=file]").set_input_files(upload)
    expect(ann.get_by_role("button", name="Choose another")).to_be_visible()
    wait_idle(ann)
    ann.locator(".st-key-import_accept button:visible").click()
    expect(ann.locator(".st-key-workspace_name")).to_have_text("Ann's plan")
    go_to(ann, "Present")
    with ann.expect_download() as download:
        ann.locator(".st-key-download_xlsx button:visible").click()
    assert download.value.path().read_bytes().startswith(b"PK")

    elsewhere = tab_of("ann")
    visit(elsewhere, ann.url)
    expect(elsewhere.locator(".st-key-workspace_name")).to_have_text("Ann's plan")

    bob = tab_of("bob", **{"X-Forwarded-User": "ann"})
    visit(bob, ann.url)
    expect(bob.get_by_text("not among yours")).to_be_visible()
    bob.get_by_role("button", name="Workspace", exact=True).click()
    expect(bob.get_by_test_id("stPopoverBody")).to_be_visible()
    expect(bob.get_by_text("Ann's plan")).to_have_count(0)
    for page in (stranger, ann, elsewhere, bob):
        page.context.close()
