# Writes normal_simulated.csv and normal_r_values.json. Last run with R 4.2.2 and lavaan 0.6-14.
suppressMessages(library(lavaan))
set.seed(15); n <- 270
group <- rep(1:3, c(110, 90, 70))
skewed <- function() (rchisq(n, 5) - 5) / sqrt(10)
a <- skewed() + 0.3 * (group - 1); b <- 0.6 * a + 0.8 * skewed(); shared <- replicate(4, skewed())
x <- as.data.frame(sapply(1:8, function(i) {
  j <- (i - 1) %% 4 + 1
  y <- j + (0.6 + 0.1 * j) * (if (i <= 4) a else b) + 0.3 * shared[, j] + 0.6 * skewed() + 0.4 * (i == 2) * (group == 3)
  replace(round(y, 2), runif(n) < 0.04, NA)
}))
names(x) <- paste0("x", 1:8)
x[seq(5, n, by = 9), 5:8] <- NA   # as if the second rater were absent
x$group <- group
write.csv(x, "normal_simulated.csv", row.names = FALSE, na = "")

two <- "a =~ x1 + x2 + x3 + x4\nb =~ x5 + x6 + x7 + x8"
linked <- paste(two, paste0("x", 1:4, " ~~ x", 5:8, collapse = "\n"), sep = "\n")
equal <- paste("a =~ x1 + l2*x2 + l3*x3 + l4*x4\nb =~ x5 + l2*x6 + l3*x7 + l4*x8\nb ~ NA*1",
               paste0("x", 1:4, " ~~ x", 5:8, "\nx", 1:4, " + x", 5:8, " ~ i", 1:4, "*1", collapse = "\n"), sep = "\n")

compare <- function(robust, models, ...) {
  fit <- function(model) do.call("cfa", c(model, list(data = x, meanstructure = TRUE, ...),
                                          if (robust) list(estimator = "MLR", missing = "fiml")))
  freer <- fit(models[[1]]); nested <- fit(models[[2]])
  wanted <- c(paste0(c("chisq", "df", "cfi", "tli", "rmsea"), if (robust) ".scaled"), "srmr_bentler_nomean", "logl")
  means <- subset(parameterEstimates(nested), op == "~1" & lhs %in% c("a", "b") & se > 0)
  list(freer = unname(c(fitMeasures(freer, wanted))), nested = unname(c(fitMeasures(nested, wanted))),
       difference = unname(unlist(lavTestLRT(freer, nested)[2, c("Chisq diff", "Df diff")])),
       means = means$est, means_se = means$se,
       score = if (!robust) unname(unlist(lavTestScore(nested)$test[c("X2", "df")])))
}
groups <- list(list(model = two), list(model = two, group.equal = c("loadings", "intercepts")))
dyads <- list(list(model = linked), list(model = equal))

single <- cfa(two, x, std.lv = TRUE, estimator = "MLR", missing = "fiml")
loadings <- subset(standardizedSolution(single), op == "=~")
indices <- head(modindices(single, sort. = TRUE), 5)
wanted <- c(paste0(c("chisq", "df", "cfi", "tli", "rmsea", "rmsea.ci.lower", "rmsea.ci.upper"), ".scaled"), "srmr_bentler_nomean")

writeLines(jsonlite::toJSON(list(
  groups_ml = compare(FALSE, groups, group = "group"), groups_mlr = compare(TRUE, groups, group = "group"),
  dyads_ml = compare(FALSE, dyads), dyads_mlr = compare(TRUE, dyads),
  single = list(fit = unname(c(fitMeasures(single, wanted))), loading = loadings$est.std, loading_se = loadings$se,
                index_of = paste(indices$lhs, indices$rhs), index = indices$mi, change = indices$sepc.all)
), digits = 6, pretty = TRUE, null = "null"), "normal_r_values.json")
