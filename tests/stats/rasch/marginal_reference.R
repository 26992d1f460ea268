# The values in test_routed_calibration.py. Run from the root of the repository.
library(mirt)
show <- function(answers) {
  fit <- mirt(answers, 1, "Rasch", SE = TRUE, TOL = 1e-7, quadpts = 121, verbose = FALSE, technical = list(theta_lim = c(-10, 10), NCYCLES = 5000))
  b <- coef(fit, IRTpars = TRUE, simplify = TRUE)$items
  b <- b[, startsWith(colnames(b), "b"), drop = FALSE]
  print(round(t(b - mean(b)), 4))
  print(logLik(fit), digits = 10)
  fit
}
fit <- show(read.csv("tests/faults/design/rasch_routed_items/d.csv")[-1])
centring <- diag(12) - 1 / 12
print(round(sqrt(diag(centring %*% vcov(fit)[1:12, 1:12] %*% centring)), 4))
