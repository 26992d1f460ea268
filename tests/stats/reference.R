# Writes simulated.csv (no real person) and r_values.json, the values that R gives for it.
# Run it from this folder: Rscript reference.R. The tests read the two files and do not need R.
set.seed(1)
n <- 48
group <- rep(1:3, c(12, 20, 16))
trait <- rnorm(n) + 0.5 * (group - 2)
noisy <- function(k, sd) sapply(seq_len(k), function(i) trait + rnorm(n, 0.2 * i, sd))
items <- pmin(pmax(round(2.4 + noisy(5, 0.8)), 1), 5)
items[sample(length(items), 14)] <- NA
d <- data.frame(group, item = items, rater = round(10 + 2 * noisy(3, 0.5), 1),
                score = round(20 + 3 * trait + rnorm(n, 0, group)),
                near = round(-trait + rnorm(n, 0, 0.5), 1), far = round(trait + rnorm(n, 0, 1.5), 1))
d$near[c(3, 30)] <- d$far[7] <- NA
names(d) <- sub(".", "", names(d), fixed = TRUE)
write.csv(d, "simulated.csv", row.names = FALSE, na = "", quote = FALSE)

d <- read.csv("simulated.csv")
items <- d[paste0("item", 1:5)]
g <- factor(d$group)
v <- list()
interval <- function(test) c(test$estimate, test$conf.int)

x <- na.omit(d$far)
v$summary <- c(length(x), mean(x), sd(x), quantile(x, c(.5, .25, .75, 0, 1)), psych::skew(x, type = 2))
v$mean <- interval(t.test(x))

v$covariance <- cov(items, use = "pairwise")
v$correlation <- cor(items, use = "pairwise")
v$pair_n <- crossprod(!is.na(items))

a <- psych::alpha(items)
v$alpha <- c(a$total$raw_alpha, unlist(a$feldt[c("lower.ci", "upper.ci")]))
# With gaps, psych rescales the pairwise covariances; this takes the pairwise correlations themselves.
v$alpha_standardized <- psych::alpha(v$correlation)$total$std.alpha
v$item_total <- a$item.stats$r.drop
v$alpha_if_dropped <- a$alpha.drop$raw_alpha

icc <- psych::ICC(d[paste0("rater", 1:3)], lmer = FALSE)
v$icc <- t(icc$results[c("ICC", "lower bound", "upper bound")])
ms <- icc$summary[[1]][["Mean Sq"]]
v$sem <- sqrt(ms[3] + max(0, (ms[2] - ms[3]) / n))
change <- d$rater2 - d$rater1
v$bias <- interval(t.test(change))
v$limits <- mean(change) + c(-1.96, 1.96) * sd(change)
v$kappa <- psych::cohen.kappa(na.omit(items[1:2]))$weighted.kappa

test <- cor.test(d$score, d$near)
v$pearson <- c(interval(test), test$p.value)
test <- cor.test(d$score, d$near, method = "spearman", exact = FALSE)
v$spearman <- c(test$estimate, test$p.value)
three <- na.omit(d[c("score", "near", "far")])
for (method in c("pearson", "spearman")) {
  r <- cor(three, method = method)
  test <- psych::r.test(nrow(three), r12 = -r[1, 2], r13 = r[1, 3], r23 = -r[2, 3])
  v[[paste0("williams_", method)]] <- c(r[1, 2:3], test$t, nrow(three) - 3, test$p / 2, nrow(three))
}

fit <- aov(d$score ~ g)
anova <- summary(fit)[[1]]
welch <- oneway.test(d$score ~ g)
ranks <- kruskal.test(d$score, g)
v$anova <- c(anova$`F value`[1], anova$Df, anova$`Pr(>F)`[1], anova$`Sum Sq`[1] / sum(anova$`Sum Sq`),
             welch$statistic, welch$parameter[2], welch$p.value, ranks$statistic, ranks$p.value)
v$tukey <- t(TukeyHSD(fit)$g)
v$trend <- cor.test(d$score, d$group, method = "kendall", alternative = "greater", exact = FALSE)$p.value
test <- suppressWarnings(chisq.test(table(d$item1, g), correct = FALSE))
v$association <- c(test$statistic, test$parameter, test$p.value, min(test$expected))

origin <- sprintf('  "origin": "reference.R, R %s, psych %s"', getRversion(), packageVersion("psych"))
lines <- sprintf('  "%s": [%s]', names(v), sapply(v, function(x) paste(sprintf("%.12g", x), collapse = ", ")))
writeLines(c("{", paste(c(origin, lines), collapse = ",\n"), "}"), "r_values.json")
