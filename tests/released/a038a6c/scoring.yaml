# Scores from the banks, tables and crosswalk that study.yaml wrote.
data: {path: answers_simulated.csv, id: id, missing: [99], where: {wave: 3}, simulated: true}
scales:
  by_bank: {bank: mood_bank.csv, range: [1, 4], reverse: [m2]}
  by_table: {items: [m1, m2, m4], range: [1, 4], reverse: [m2], table: mood_table.csv}
  by_rasch_bank: {bank: worry_sum_bank.csv, range: [1, 4]}
  by_rasch_table: {items: w1..w3, range: [1, 4], table: worry_sum_table.csv}
  by_linked_bank: {bank: worry_sum_linked_bank.csv, range: [1, 4]}
  by_crosswalk: {items: w1..w3, range: [1, 4], table: worry_sum_crosswalk.csv}
  equivalent: {items: w1..w3, range: [1, 4], table: worry_sum_crosswalk.csv, score: equivalent}
