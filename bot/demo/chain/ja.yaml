team: あおぞらマート
areas_from: stores.csv
notify:
  - slack: "#honbu"
  - email: {column: エリア担当}
rules:
  - name: 警報
    match: {min_severity: 警報}
    message: 店長は店舗の状況をエリア担当に報告してください
  - name: 注意報
    match: {hazards: [rain, landslide, wind], min_severity: 注意報}
    notify: [{slack: "#tenki"}]
  - name: 地震
    match: {min_intensity: 4}
    message: 従業員とお客様の安否を確認してください
  - name: 津波
    match: {hazards: tsunami}
    message: お客様を誘導し、ただちに高台へ避難してください
