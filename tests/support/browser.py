"""Headless Chromium."""

import os
import shutil
from contextlib import contextmanager

import pytest
from selenium import webdriver

from tests.support.shared import ROOT

CHROMIUM, DRIVER = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
PHONE, DESKTOP, WALL = 375, 1100, 1920
AXE = ROOT / "tests/accessibility/node_modules/axe-core/axe.min.js"


@contextmanager
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    quiet = ("--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run")
    for flag in ("--headless", "--disable-gpu", "--disable-quic", "--no-proxy-server", "--hide-scrollbars", *quiet):
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


def resize(driver, width, height=800):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def overflows(driver):
    return driver.execute_script("return document.documentElement.scrollWidth > window.innerWidth")


def reset(driver):
    driver.get("about:blank")
    driver.execute_cdp_cmd("Network.clearBrowserCookies", {})
    driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def accessibility_faults(driver):
    """What axe finds serious or critical on the present screen, each as its rule and an element."""
    if not AXE.exists():
        pytest.skip("axe is not installed: npm install --prefix tests/accessibility")
    driver.execute_script(AXE.read_text("utf-8"))
    found = driver.execute_script("return axe.run({resultTypes: ['violations']}).then(result => result.violations)")
    grave = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    return [(fault["id"], node["html"]) for fault in grave for node in fault["nodes"]]


def out_of_keyboards_reach(driver):
    """Press Tab all the way round the screen, and return the visible controls that never had the focus."""
    count = driver.execute_script(
        """
        const controls = document.querySelectorAll("a[href], button, input, select, textarea, summary, [tabindex='0']");
        const isInTurn = (it) => it.type !== "radio" || it.checked;  // The arrow keys reach the others of a group.
        window.unreached = new Set([...controls].filter((it) => it.checkVisibility() && !it.disabled && isInTurn(it)));
        unreached.delete(document.activeElement);
        document.addEventListener("focusin", (event) => unreached.delete(event.target));
        return controls.length;
        """
    )
    for _ in range(2):  # A field for a date takes several presses.
        if driver.execute_script("return unreached.size"):
            webdriver.ActionChains(driver).send_keys(webdriver.Keys.TAB * (count + 2)).perform()
    return driver.execute_script("return [...unreached].map((it) => it.outerHTML)")
