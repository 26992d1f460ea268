# Three simulated people are `rare`, so their count is hidden.
data: {path: people_simulated.csv, id: id, simulated: true}
scales:
  other_scale: {items: other, range: [-10, 10], continuous: true}
analyses:
  describe: {variables: [rare]}
report: {formats: [html], suppress_below: 5}
