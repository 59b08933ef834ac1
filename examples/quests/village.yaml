# The quests of the village, one to a document.
---
title: The lost lantern
steps:
  - type: talk
    to: miller
    says: The cellar is dark.
  - type: fetch
    item: lantern
    count: 1
  - type: talk
    to: miller
    says: You found it!
---
title: Rats below
steps:
  - type: talk
    to: baker
    says: Something eats my flour.
  - type: fight
    foe: rat
    waves: 6
  - type: fetch
    item: flour
    count: 3
---
title: A long way down
steps:
  - type: fetch
    item: rope
    count: 2
  - type: fight
    foe: bat
    waves: 4
  - type: talk
    to: warden
    says: Mind the third step.
---
title: Night watch
steps:
  - type: talk
    to: warden
    says: Keep the fire lit.
  - type: fetch
    item: torch
    count: 3
  - type: fight
    foe: wolf
    waves: 2
