extends: cosmin
title: COSMIN, with stricter reliability
scales: [mood]
ignore: [model]
properties:
  internal_consistency:
    rules:
      alpha: {any: reliability.alpha >= 0.80}
  targeting:
    title: Targeting
    of_items: false
    advice: Add a `describe` analysis.
    rules:
      floor: {when: describe, any: [describe.floor_pct <= 15, describe.ceiling_pct <= 15]}
