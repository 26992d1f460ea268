# Writes ordinal_simulated.csv and ordinal_r_values.json. Last run with R 4.2.2, lavaan 0.6-14 and semTools 0.5-6.
suppressMessages({library(lavaan); library(semTools)})
set.seed(15); group <- rep(1:3, c(360, 280, 200)); n <- length(group)
g <- rnorm(n); shared <- matrix(rnorm(6 * n), n)
ratings <- function(name, shift) {   # six items on two factors; the second item is shifted
  f <- (cbind(g + rnorm(n), g + rnorm(n)) / sqrt(2)) * c(1, 1.2, 0.9)[group] + c(0, 0.3, -0.2)[group]
  x <- sapply(1:6, function(i) findInterval(
    (0.9 + 0.04 * i) * f[, (i + 2) %/% 3] + c(-0.7, 0, 0.8)[(i - 1) %% 3 + 1] + (i == 2) * shift +
      0.5 * shared[, i] + 0.85 * rnorm(n), c(-1.1, -0.3, 0.5, 1.4)))
  `colnames<-`(x, paste0(name, 1:6))
}
d <- data.frame(group, ratings("x", 0.4 * (group == 2)), ratings("y", 0.3))
for (item in paste0("y", 1:6)) d[runif(n) < 0.06, item] <- NA
d[seq(5, n, 12), paste0("y", 1:6)] <- NA
write.csv(d, "ordinal_simulated.csv", row.names = FALSE, na = "")

five <- 0:4; three <- c(0, 0, 1, 1, 2); two <- c(0, 0, 0, 1, 1)
cases <- list(
  five_categories = list(prefixes = "x", groups = 1:2, merge = five),
  three_categories = list(prefixes = "x", groups = 1:2, merge = three),
  binary = list(prefixes = "x", groups = 1:2, merge = two),
  three_groups_with_gaps = list(prefixes = "y", groups = 1:3, merge = five),
  dyads_with_gaps = list(prefixes = c("x", "y"), groups = 1:3, merge = five))
steps <- c("configural", "thresholds", "loadings", "intercepts", "residuals")

fit_case <- function(case) {
  items <- paste0(rep(case$prefixes, each = 6), 1:6); linked <- length(case$prefixes) > 1
  x <- d[d$group %in% case$groups & rowSums(!is.na(d[items])) > 0, c("group", items)]
  x[items] <- lapply(x[items], function(answers) case$merge[answers + 1])
  model <- paste(sapply(case$prefixes, gsub, pattern = "@", x = "a@ =~ @1 + @2 + @3\nb@ =~ @4 + @5 + @6"), collapse = "\n")
  common <- list(data = x, ordered = items, missing = "pairwise", parameterization = "theta", group = if (!linked) "group")
  repeated <- if (linked) list(longFacNames = list(a = c("ax", "ay"), b = c("bx", "by")),
                               longIndNames = setNames(lapply(1:6, function(i) paste0(c("x", "y"), i)), paste0("i", 1:6)))
  values <- list(); before <- NULL
  for (i in if (max(case$merge) == 1) c(1, 4, 5) else 1:5) {
    equal <- setNames(list(c("", steps[1:i])[-2]), if (linked) "long.equal" else "group.equal")
    syntax <- do.call("measEq.syntax", c(list(model, ID.fac = "std.lv"), common, repeated, equal))
    fit <- do.call("cfa", c(list(as.character(syntax)), common))
    result <- as.list(fitMeasures(fit, c(paste0(c("chisq", "df", "cfi", "tli", "rmsea"), ".scaled"), "srmr")))
    names(result) <- sub(".scaled", "", names(result))
    if (!is.null(before) && result$df > fitMeasures(before, "df")) result$chisq_diff <- lavTestLRT(before, fit)[2, "Chisq diff"]
    if (steps[i] == "intercepts") {
      means <- subset(parameterEstimates(fit), op == "~1" & lhs %in% lavNames(fit, "lv") & se > 0)
      result$means <- means$est; result$mean_errors <- means$se
    }
    values[[steps[i]]] <- result; before <- fit
  }
  c(list(prefixes = as.list(case$prefixes)), case[c("groups", "merge")], list(steps = values))
}
jsonlite::write_json(lapply(cases, fit_case), "ordinal_r_values.json", auto_unbox = TRUE, digits = 6, pretty = TRUE)
