extends: hdqlife
title: HDQLIFE Chorea
source: hdqlife-chorea
properties:
  structure:
    rules:
      rmsea: {any: cfa.rmsea < 0.10}
      residuals: {any: cfa.residual_max < 0.15}
  invariance:
    advice: Add a `dif` with two or more variables in `between`.
    rules:
      dif: {begun_by: dif, any: dif.items_flagged_repeatedly <= 0}
