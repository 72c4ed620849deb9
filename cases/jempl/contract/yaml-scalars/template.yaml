count: 12
ratio: -0.5
open: true
empty:
country: no
quoted: "12"
block: |
  one
  two
