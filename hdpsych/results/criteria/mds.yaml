# The columns of Table 3 of the MDS review. The review gives no limits, so these are COSMIN's.
title: the MDS review
source: mestre2018
properties:
  internal_consistency:
    title: Internal consistency
    of_items: true
    advice: Add a `reliability` analysis.
    rules:
      alpha: {any: reliability.alpha >= 0.70}
  test_retest:
    title: Test–retest
    advice: "Add an `icc` analysis with `kind: test-retest`."
    rules:
      icc: {only: test_retest, any: icc.icc_a_1 >= 0.70}
  inter_rater:
    title: Inter-rater
    advice: "Add an `icc` analysis with `kind: inter-rater`."
    rules:
      icc: {only: inter_rater, any: icc.icc_a_1 >= 0.70}
  construct_validity:
    title: Construct validity
    advice: State `hypotheses` under `validity`.
    rules:
      hypotheses: {begun_by: validity, any: "percent(validity.hypothesis_met) >= 75"}
  discrimination:
    title: Across stages
    advice: Add a `groups` analysis between stages, with their `order`.
    rules:
      order: {begun_by: groups, any: "percent(groups.hypothesis_met) >= 75"}
  responsiveness:
    title: Responsiveness
    advice: Add a `change` analysis with `hypotheses` or an `anchor`.
    rules:
      change: {begun_by: change, any: ["percent(change.hypothesis_met) >= 75", change.anchor_auc >= 0.70]}
  accuracy:
    title: Sensitivity and specificity
    advice: Add a `roc` analysis.
    rules:
      auc: {any: roc.auc >= 0.70}
