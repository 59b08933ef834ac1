- |
 first
- second
  # indented as the text above is
- |
 third
- fourth
    
- fifth
- a:
    b: |
      sixth
    c: 1
       # far in
  d: 2
