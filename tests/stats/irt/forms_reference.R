# Writes forms_r_values.json: Rscript forms_reference.R, from this folder. The answers are made up.
suppressMessages({library(mirt); library(catR)})
bank <- as.matrix(read.csv("../../../hdpsych/scoring/instruments/hdqlife-chorea.csv", row.names = 1))
x <- as.data.frame(sapply(rownames(bank)[1:4], function(i) 1:5))
values <- mirt(x, 1, "graded", pars = "values")
values$value[values$class == "graded"] <- t(cbind(bank[1:4, 1], -bank[1:4, 1] * bank[1:4, -1]))
sums <- fscores(mirt(x, 1, "graded", pars = values, TOL = NaN), method = "EAPsum", full.scores = FALSE, quadpts = 241, verbose = FALSE)
test <- function(answers, criterion) {
  given <- NULL; theta <- 0
  for (step in 1:6) {
    given <- c(given, nextItem(bank, "GRM", theta, out = given, x = answers[given], criterion = criterion, parInt = c(-6, 6, 241))$item)
    theta <- eapEst(bank[given, , drop = FALSE], answers[given], "GRM", lower = -6, upper = 6, nqp = 241)
  }
  c(theta, eapSem(theta, bank[given, ], answers[given], "GRM", lower = -6, upper = 6, nqp = 241), sort(given) - 1)
}
patterns <- list((0:33) %% 2, 1 + (0:33) %% 3, 3 + (0:33) %% 2)
array <- function(v) paste0("[", paste(v, collapse = ", "), "]")
tests <- function(criterion) array(sapply(patterns, function(p) array(signif(test(p, criterion), 8))))
cat(sprintf('{"theta": %s,\n"se": %s,\n"mfi": %s,\n"mpwi": %s}\n', array(signif(sums$F1, 8)), array(signif(sums$SE_F1, 8)),
            tests("MFI"), tests("MPWI")), file = "forms_r_values.json")
