# The quests of the hills, one to a document.
---
title: The old mine
steps:
  - type: talk
    to: smith
    says: I am out of ore.
  - type: fight
    foe: bat
    waves: 5
  - type: fetch
    item: ore
    count: 8
---
title: Wolves at the gate
steps:
  - type: fight
    foe: wolf
    waves: 3
  - type: fetch
    item: pelt
    count: 3
  - type: talk
    to: tanner
    says: These will do.
---
title: A cure for the cough
steps:
  - type: talk
    to: healer
    says: It grows by the spring.
  - type: fetch
    item: moss
    count: 5
  - type: fight
    foe: rat
    waves: 2
---
title: The toll
steps:
  - type: fetch
    item: coin
    count: 12
  - type: fight
    foe: bandit
    waves: 2
  - type: talk
    to: warden
    says: The road is safe again.
