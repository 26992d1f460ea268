"""Calibration against mirt, and DIF and its Monte Carlo against lordif, each with its own defaults."""

from peers import analysis_seconds, anxiety_file, r_seconds, show_ratio

VARIABLES = ["age", "gender", "education"]
DRAWS = 20

if __name__ == "__main__":
    data = anxiety_file(__doc__)
    mirt = r_seconds("mirt", data, 'mirt(x, 1, "graded", SE = TRUE, verbose = FALSE)', repeats=1)
    show_ratio("Calibration with standard errors (ours: all of irt)", analysis_seconds(data, "irt"), "mirt", mirt)
    lordif = r_seconds("lordif", data, 'for (v in c("age", "gender", "education")) lordif(x, d[[v]])', repeats=1)
    show_ratio(
        "DIF, three variables", analysis_seconds(data, "dif", between=VARIABLES, criterion="chisq"), "lordif", lordif
    )
    plain, drawn = (
        analysis_seconds(data, "dif", 3, between="age", criterion="chisq", monte_carlo=n) for n in (0, DRAWS)
    )
    lordif = r_seconds("lordif", data, f"montecarlo(fit, nr = {DRAWS})", "fit <- lordif(x, d$age)", repeats=1)
    show_ratio("One Monte Carlo replication", (drawn - plain) / DRAWS, "lordif", lordif and lordif / DRAWS)
