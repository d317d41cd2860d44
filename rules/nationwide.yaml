# A desk that watches all Japan, in English, and wants only the worst.
team: nationwide-desk
language: en
spread: thread                   # a kind that merely reaches further towns stays in the thread
notify:
  - slack: "#japan-watch"
rules:
  - name: danger
    match:
      min_severity: danger

  - name: rainbands
    match:
      kinds: [線状降水帯発生, 線状降水帯直前予測]

tests:
  - name: level 5 anywhere
    given: {kinds: 33, areas: 那覇市}
    expect: [slack: "#japan-watch"]
  - name: an ordinary warning is left to the local teams
    given: {kinds: 03, areas: 那覇市}
    expect: silence
