"""From an empty folder to a level 4, in Japanese, through the real process, with no file touched by hand."""

import subprocess
from io import BytesIO

import openpyxl
import pytest
from selenium.webdriver.support.select import Select

from tests.support import browser, mail
from tests.support.accounts import PASSWORD, press
from tests.support.chats import SECRET
from tests.support.servers import eventually
from tests.support.starting import STORES
from tests.support.story import rain, snapshot
from tests.support.world import KEIHO, environment


class Person:
    """Someone who goes by what the screen says. Each screen that they leave is first checked as a phone shows it."""

    def __init__(self, chrome):
        self.chrome = chrome
        self._checked = set()

    def field(self, label):
        found = self.chrome.find_element("xpath", f"//label[normalize-space()='{label}']")
        return self.chrome.find_element("id", found.get_attribute("for"))

    def fill(self, label, text):
        self.field(label).clear()
        self.field(label).send_keys(text)

    def control(self, words):
        path = f"(//main//*[self::a or self::button or self::summary][starts-with(normalize-space(), '{words}')])[1]"
        return self.chrome.find_element("xpath", path)

    def press(self, words):
        self.check_the_screen()
        press(self.chrome, self.control(words))

    def check_the_screen(self):
        if self.chrome.current_url not in self._checked:
            self._checked.add(self.chrome.current_url)
            assert (browser.accessibility_faults(self.chrome), browser.overflows(self.chrome)) == ([], False)

    @property
    def sees(self):
        return self.chrome.execute_script("return document.body?.innerText ?? ''")


@pytest.fixture
def stores(tmp_path_factory):
    book, content = openpyxl.Workbook(), BytesIO()
    for line in STORES.splitlines():
        book.active.append(line.split(","))
    book.save(content)
    path = tmp_path_factory.mktemp("desktop") / "店舗一覧.xlsx"
    path.write_bytes(content.getvalue())
    return path


@pytest.fixture
def process(live, tmp_path_factory):
    log = tmp_path_factory.mktemp("log") / "keiho.log"
    command = [*KEIHO, "start", "--dir", live.folder, "--port", "0", "--no-browser"]
    with log.open("wb") as output:
        started = subprocess.Popen(command, env=environment(KEIHO_LANGUAGE="ja"), stdout=output, stderr=output)
    started.log = lambda: log.read_text("utf-8")
    live.processes.append(started)
    return started


def test_from_an_empty_folder_to_a_level_4_in_teams_and_in_the_right_mailbox(live, chrome, teams, stores, process):
    address = eventually(lambda: [word for word in process.log().split() if "code=" in word])[0]
    live.publish(snapshot())
    person = Person(chrome)
    browser.resize(chrome, 390)
    chrome.get(address)
    press(chrome, chrome.find_element("link text", "日本語"))

    person.fill("名前またはメールアドレス", "山田")
    person.fill("パスワード", PASSWORD)
    person.fill("パスワード（確認）", PASSWORD)
    person.press("アカウントを作る")

    person.field("Excel（.xlsx）またはCSVのファイル").send_keys(str(stores))
    eventually(lambda: "4行のうち2行を読み取りました" in person.sees and "次へ" in person.sees)
    assert all(words in person.sees for words in ("4行目", "府中店", "5行目", "準備室"))
    person.press("次へ")

    person.fill("チーム名", "総務部")
    person.press("次へ")

    person.press("Microsoft Teams")
    person.fill("ワークフローの URL", teams.settings("hq")["url"])
    person.press("保存")
    person.press("テスト送信")
    assert ["【テスト】" in post.text for post in teams.posts] == [True]

    person.press("メール")
    person.fill("送信サーバー（SMTP）の名前", "127.0.0.1")
    person.fill("差出人のアドレス", "keiho@example.com")
    person.fill("差出人のパスワード", mail.PASSWORD)
    person.control("詳しい設定").click()
    assert not person.field("アプリのクライアントID").is_displayed()
    Select(person.field("暗号化")).select_by_value("none")
    person.fill("ポート", str(live.mail.port))
    Select(person.field("拠点ごとの通知先が書かれた列")).select_by_visible_text("担当メール")
    person.press("保存")

    person.press("社内のプロキシ")
    person.control("気象庁の情報を中継サーバーから").click()
    person.fill("フィードのアドレス", live.jma.base_url)
    person.fill("取得の間隔（秒）", "0.2")
    person.press("保存")
    person.press("次へ")

    person.fill("メール", "it@example.com")
    person.press("次へ")
    assert (live.jma.requests, live.mail.mails) == ([], [])
    person.press("監視を開始する")
    assert "監視を開始しました" in person.sees

    eventually(lambda: len(teams.posts) > 1 and live.mail.to("yokohama@example.com"))
    live.publish(rain(千代田区="43"))

    def level_4s(texts):
        return [text for text in texts if "レベル４大雨危険警報" in text]

    [card] = eventually(lambda: level_4s(post.text for post in teams.posts))
    [letter] = eventually(lambda: level_4s(map(mail.body, live.mail.to("marunouchi@example.com"))))
    assert all("丸の内店" in text and "身の安全を優先" in text for text in (card, letter))
    live.polls_pass()
    assert level_4s(map(mail.body, live.mail.to("yokohama@example.com"))) == []
    chrome.refresh()
    assert "レベル４大雨危険警報" in person.sees

    press(chrome, chrome.find_element("link text", "設定"))
    person.check_the_screen()
    assert browser.out_of_keyboards_reach(chrome) == []
    assert [secret for secret in (SECRET, mail.PASSWORD, PASSWORD) if secret in process.log()] == []
