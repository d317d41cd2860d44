"""Claim 9: a sentence of JMA's stays with what it was said of."""

import re


def another_shocks_words(case):
    """A strong shock's first report has the epicentre, or the word that no tsunami comes, of a tremor before it."""
    shocks = {shock.at: shock for shock in case.truth.shocks}
    for heard in case.heard:
        for paragraph in heard.message.paragraphs:
            said = paragraph.shaking
            if said and said.regional and said.at in shocks and shocks[said.at].course == "after_a_tremor":
                located = any(sent.served_by(heard.turn.at) for sent in shocks[said.at].located)
                yield heard.check(located or not re.search("津波の心配はありません|震源：", paragraph.text), said)


def another_coasts_headline(case):
    """A headline about another coast stands under the team's own, and is not marked as nationwide."""
    for sentence in {sentence for sentence in case.truth.sentences if sentence.nationwide}:
        for heard in case.heard:
            if any(said.thing[1] == "tsunami" for said in heard.message.statements):
                lines = [line for line in heard.message.text.splitlines() if sentence.text in line]
                yield heard.check(all("全国" in line for line in lines), sentence.text)


def another_days_call(case):
    """A list quotes a call to act, though a follow-up has since had something else to say."""
    for sentence in case.truth.sentences:
        for heard in case.heard:
            known = sentence.overtaken_by and sentence.overtaken_by.served_by(case.before(heard.wait[0]).at)
            if (
                known
                and heard.message.restates
                and "南海トラフ" in heard.message.text
                and not heard.message.tagged("未確認")
            ):
                yield heard.check(sentence.text not in heard.message.text)


CHECKS = (another_shocks_words, another_coasts_headline, another_days_call)
