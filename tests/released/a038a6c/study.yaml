# Every type of analysis, and as many keys as can stand together, on simulated data.
version: 1
title: Simulated cohort
date: 1 June 2020
seed: 7
intervals: robust
about: {construct: Low mood, population: Simulated adults, recruitment: Nobody was recruited, administration: Simulated}
data:
  path: answers_simulated.csv
  format: csv
  encoding: utf-8
  separator: ","
  decimal: "."
  header_row: 1
  short_rows: false
  rename: {wave: visit}
  join: [{path: people_simulated.csv, on: id}]
  id: [id, visit]
  person: id
  missing: [99]
  where: {day: {min: 0, max: 400}}
  time: visit
  baseline: 1
  latest_year: 2030
  keep_test_responses: false
  simulated: true
scales:
  mood:
    title: Mood
    items: m1..m5
    range: [1, 4]
    reverse: [m2]
    score: sum
    min_answered: 4
    higher_is: worse
    cutoffs: {high: {min: 15}, low: {below: 8}}
    bands: {cut: [9, 14], labels: [mild, moderate, severe]}
    mdc: {manifest: 4}
    source: A simulated scale
    fractions: keep
    trust: codes
  worry: {items: w*, range: [1, 4], ranges: {w3: [1, 4]}, labels: {never: 1}, item_labels: {w1: {always: 4}}, score: mean, min_answered: 2}
  brief: {items: m1..m5, range: [1, 4], reverse: [m2], drop: m5, recode: {m1: {4: 3}}}
  worry_sum: {items: w*, range: [1, 4]}
  banked_mood: {bank: ../fa443a4/mood_bank.csv, range: [1, 4], reverse: [m2]}
  total: {sum_of: [mood, worry]}
  extremes: {items: [least, most], range: [1, 4], lowest_of: {least: [m1, m3]}, highest_of: {most: [m4, m5]}}
variables:
  age_group: {title: Age group, from: age, cut: [50], labels: [younger, older]}
  sex: {labels: {0: female, 1: male}}
  felt: {levels: [better, same, worse]}
  elapsed: {from: day, since: first}
analyses:
  quality: {where: &first {visit: 1}, scales: mood, between: site}
  describe: {title: The sample, where: *first, scales: mood, variables: [age, sex]}
  reliability: {where: *first, by: site, scales: mood, deletion: listwise}
  consistency: {type: reliability, scales: [mood, worry], omega: true, ordinal_alpha: true, sem: true, split_half: true, multitrait: true}
  retest:
    type: icc
    kind: test-retest
    measures: [mood, m1]
    subject: id
    rater: visit
    raters: [1, 2]
    stable: {felt: same}
    incomplete: drop
    categories: m3
    ordered: true
    item_agreement: true
    bland_altman: true
    depends_on: site
    window: {time: day, min: 7, max: 21}
  validity:
    where: *first
    measures: mood
    against: {Related: [other], Unrelated: [age]}
    method: spearman
    gold_standard: other
    adjust: holm
    controlling: sex
    hypotheses:
      - {measure: mood, against: other, sign: positive, min: 0.3, max: 0.9, reason: Both follow the simulated trait}
      - {name: specific, measure: mood, against: other, exceeds: age}
  predictive: {type: validity, measures: mood, against: worry, predicts: {subject: id, time: visit, from: 1, to: 3}}
  groups: {controlling: age, where: *first, between: felt, measures: [mood, fell], order: {mood: increasing}}
  efa:
    where: *first
    scales: [mood, worry]
    half: first
    factors: 2
    parallel: true
    replications: 20
    correlation: polychoric
    extraction: minres
    rotation: oblimin
    salient: 0.3
  counts: {type: efa, scales: [mood, worry], factors: 2, extraction: wlsmv, rotation: geomin, compare: [1, 2]}
  two: {type: cfa, scales: [mood, worry], estimator: mlr, htmt: true, rivals: {single: one_factor}, scores: true}
  invariance: {scales: mood, between: site, levels: [north, south], free: m5, estimator: wlsmv}
  over_time: {type: invariance, scales: worry, across: visit, subject: id, levels: [1, 3], estimator: mlr}
  rasch: {scales: worry_sum, between: site, dif_logits: 0.5}
  link: {from: worry_sum, to: banked_mood, between: site}
  confirmed: {type: cfa, where: *first, from_efa: efa}
  cfa: {where: *first, scales: mood, each: true, estimator: wlsmv}
  model:
    type: cfa
    where: *first
    estimator: ml
    model: |
      mood =~ m1 + m2 + m3 + m4 + m5
      worry =~ w1 + w2 + w3
      m1 ~~ m3
  irt: {where: *first, scales: mood}
  dif:
    where: *first
    scales: mood
    between: site
    criterion: chisq
    alpha: 0.01
    r2_change: 0.02
    min_cell: 5
    adjust: none
    matching: irt
    monte_carlo: 20
  shortform: {where: *first, scales: mood, length: 3, keep: {m1: it covers mild cases}, drop: m5, theta_range: [-2, 2]}
  cat: {where: *first, scales: mood, selection: mfi, min_items: 2, max_items: 4, max_se: 0.4, theta: [-1, 1], per_theta: 20}
  bank:
    where: *first
    scales: mood
    factors: 1
    banks: {banked: F1}
    keep: m1
    item_total: 0.3
    residual: 0.3
    cfi: 0.9
    rmsea: 0.1
    misfit_p: 0.001
    times_flagged: 1
    fewest: 4
    shortform: 3
    theta: [0]
    per_theta: 20
  change:
    measures: mood
    subject: id
    time: visit
    from: 1
    to: 3
    rate: {time: day, per: 365}
    anchor: {variable: felt, improved: better, worsened: worse, reliability: 0.6}
    bootstrap: 100
    percentiles: true
    baseline_dependence: true
    reliable_change: true
    retest: retest
    hypotheses: [{name: worsens, measure: mood, statistic: srm, sign: positive, min: 0.1}]
  roc: {where: *first, measures: [mood, worry], outcome: fell, positive: yes, direction: higher, cutoffs: {mood: [12]}, compare: true, cross_validate: true, likelihood_ratios: true, gold_standard: true}
criteria: [criteria.yaml]
mds: {mood: {used_in_hd: true, used_by_others: false, made_for_hd: true, rated: false}}
report: {formats: [html], item_wording: false}
