# A little of each style.
base: &base {type: circle, radius: 1.10}
shapes:
  - <<: *base
    name: 'it''s'
  - type: !Ref kind
    text: |+
      kept

    points: [[1, 2], {x: no}]
  - ? key
    : value
---
- "two
  lines"
-
