# Writes change_simulated.csv and change_r_values.json: Rscript change_reference.R, from this folder.
suppressMessages({library(lme4); library(pROC)})
set.seed(8)
d <- data.frame(id = rep(1:60, sample(1:4, 60, TRUE)))
d$visit <- ave(d$id, d$id, FUN = seq_along); d$day <- round((d$visit - 1) * 365 + rnorm(nrow(d), 0, 25))
d$y <- round(9 + rnorm(60, 0, 2)[d$id] + rnorm(60, -0.7, 0.6)[d$id] * d$day / 365 + rnorm(nrow(d), 0, 0.8))
d$fell <- rbinom(nrow(d), 1, plogis(4 - 0.6 * d$y))
write.csv(d, "change_simulated.csv", row.names = FALSE)
rate <- function(model) coef(summary(lmer(model, transform(d, t = day / 365.25))))["t", 1:2]
w <- merge(d[d$visit == 1, ], d[d$visit == 2, ], by = "id"); t <- t.test(w$y.y - w$y.x)
d$age <- 30 + d$id %% 25 + d$day / 365.25; d$start <- ave(d$age, d$id, FUN = min); d$since <- d$age - d$start
values <- list(by_age = coef(summary(lmer(y ~ since + start + (since | id), d)))["since", 1:2],
               slope = rate(y ~ t + (t | id)), intercept = rate(y ~ t + (1 | id)), change = c(t$estimate, t$conf.int, t$p.value),
               auc = ci.auc(roc(d$fell, d$y, direction = ">", quiet = TRUE))[c(2, 1, 3)],
               sensitivity = with(prop.test(sum(d$y <= 7 & d$fell), sum(d$fell), correct = FALSE), c(estimate, conf.int)))
lines <- sapply(names(values), function(n) sprintf('"%s": [%s]', n, paste(signif(values[[n]], 9), collapse = ", ")))
cat("{", paste(lines, collapse = ",\n"), "}\n", sep = "", file = "change_r_values.json")
