# The quests of the keep, one to a document.
---
title: Bones in the well
steps:
  - type: fight
    foe: skeleton
    waves: 3
  - type: fetch
    item: rope
    count: 1
  - type: talk
    to: healer
    says: Let them rest.
---
title: The last key
steps:
  - type: talk
    to: smith
    says: I never made a copy.
  - type: fight
    foe: skeleton
    wavse: 1 # the gatekeeper
  - type: fetch
    item: key
    count: 1
---
title: Bread for the guard
steps:
  - type: fetch
    item: bread
    count: 4
  - type: talk
    to: baker
    says: Still warm.
  - type: fight
    foe: bandit
    waves: 1
---
title: The bell
steps:
  - type: fight
    foe: bat
    waves: 9
  - type: talk
    to: miller
    says: I can hear it from here.
  - type: fetch
    item: torch
    count: 2
