team: あおぞらマート
areas_from: stores.csv
notify:
  - slack: "#honbu"
  - email: {column: エリア担当}
stages:
  - {name: 避難, match: {hazards: tsunami, min_severity: 警報}, message: お客様を誘導し、ただちに高台へ避難してください}
  - {name: 臨時休業, match: {min_severity: 危険警報}, message: 閉店し、お客様と従業員の安全を確保してください}
  - {name: 点検, match: {min_intensity: 5弱}, since: 3h, message: 建物と設備を点検してから営業を再開してください}
  - {name: 警戒, match: {min_severity: 警報}, message: 店頭の備品を片付け、早めの帰宅に備えてください}
  - {name: 通常営業}
rules:
  - name: 警報
    match: {min_severity: 警報}
  - name: 注意報
    match: {hazards: [rain, landslide, wind], min_severity: 注意報}
    notify: [{slack: "#tenki"}]
  - name: 地震
    match: {min_intensity: 4}
    message: 従業員とお客様の安否を確認してください
  - name: 津波
    match: {hazards: tsunami}
