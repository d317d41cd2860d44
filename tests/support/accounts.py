"""Accounts for tests, and signing in to the page."""

from urllib.parse import urljoin

from lxml import html

from bot.accounts.account import Role
from bot.accounts.book import Accounts
from tests.support.servers import eventually

PASSWORD = "rain wind tide 42"


def add_accounts(folder, team="tokyo"):
    """Add admin, and editor and viewer of one team. Each is called by its role."""
    for role in Role:
        Accounts(folder).add(role.value, role, [team], password=PASSWORD)


def csrf_token(page):
    return html.fromstring(page.text).xpath("//input[@name='csrf_token']/@value")[0]


def sign_in(client, name, password=PASSWORD, path="/login"):
    """Sign Flask's client in, and return the answer. Its later posts carry the CSRF token by themselves."""
    if client.environ_base.pop("HTTP_X_CSRFTOKEN", None):  # Someone else was signed in.
        client.delete_cookie("keiho_session")
    answer = client.post(path, data={"name": name, "password": password, "csrf_token": csrf_token(client.get(path))})
    if answer.status_code == 303:
        client.environ_base["HTTP_X_CSRFTOKEN"] = csrf_token(client.get("/account"))
    return answer


def post_and_follow(client, path, **form):
    """Flask's client cannot follow a relative address by itself."""
    answer = client.post(path, data=form)
    return client.get(urljoin(path, answer.location)) if answer.status_code == 303 else answer


def sign_in_browser(chrome, server, name):
    chrome.get(f"{server.url}login")
    chrome.find_element("name", "name").send_keys(name)
    chrome.find_element("name", "password").send_keys(PASSWORD)
    press(chrome, chrome.find_element("css selector", "button.primary"))


def press(chrome, control):
    """Click, and wait for the next screen."""
    chrome.execute_script("window.isOld = true")
    control.click()
    eventually(lambda: chrome.execute_script("return !window.isOld && document.readyState == 'complete'"))
