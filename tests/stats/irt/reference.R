# Writes simulated.csv and r_values.json. Last run with R 4.2.2, mirt 1.41 and lordif 0.4.2.
suppressMessages(library(lordif))
set.seed(5); n <- 900
group <- rep(0:2, each = n / 3); theta <- rnorm(n, 0.3 * group - 0.3)
cuts <- list(0.2, c(-0.7, 0.6), c(-1, -0.2, 0.5, 1.2))
x <- as.data.frame(sapply(1:9, function(i) {
  y <- theta + rlogis(n) / (1 + i / 6) + 0.6 * (i == 6) * (group == 2)
  replace(findInterval(y, cuts[[(i - 1) %% 3 + 1]]), runif(n) < 0.02, NA)
}))
names(x) <- paste0("x", 1:9)
write.csv(cbind(group, x), "simulated.csv", row.names = FALSE, na = "")

fit <- mirt(x, 1, "graded", quadpts = 121, TOL = 1e-7, SE = TRUE, verbose = FALSE, technical = list(NCYCLES = 5000))
items <- coef(fit, IRTpars = TRUE, printSE = TRUE)[names(x)]
dif <- function(...) { capture.output(found <- lordif(x, group, ...)); c(found$stats, list(flag = found$flag)) }
jsonlite::write_json(list(
  loglik = extract.mirt(fit, "logLik"),
  parameters = lapply(items, function(p) unname(p[1, ])), errors = lapply(items, function(p) unname(p[2, ])),
  scores = head(fscores(fit, full.scores.SE = TRUE, quadpts = 241), 20), information = testinfo(fit, matrix(-2:3)),
  q3 = residuals(fit, type = "Q3", verbose = FALSE), s_x2 = itemfit(fit, na.rm = TRUE)[c("S_X2", "df.S_X2")],
  dif = dif(), anchored = dif(anchor = 1:4)
), "r_values.json", digits = 6, auto_unbox = TRUE)
