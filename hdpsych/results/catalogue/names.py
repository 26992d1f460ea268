"""Every statistic's name, for mypy. `make functions` writes this file from the catalogue: do not edit it.

At run time a name is any string: a saved file may hold one that this release does not know.
"""

from typing import TYPE_CHECKING, Literal

# fmt: off
if TYPE_CHECKING:
    StatisticName = Literal[
        "actual_sd", "adjusted_df_between", "adjusted_df_within", "adjusted_difference", "adjusted_difference_p",
        "adjusted_f", "adjusted_mean", "adjusted_p", "adjusted_trend_p", "admissible", "aic", "alpha",
        "alpha_if_dropped", "alpha_standardized", "anchor", "anchor_auc", "anchor_change", "anchor_change_sd",
        "anchor_r", "anchor_r_earlier", "anchor_r_later", "anchor_r_ordered", "anchor_usable", "andersen_chisq",
        "andersen_df", "andersen_p", "andersen_p_corrected", "auc", "auc_difference", "auc_difference_p", "ave",
        "bartlett_chisq", "bartlett_df", "bartlett_p", "beta_change", "beta_change_cutoff", "beyond_chance",
        "beyond_mdc_pct", "bias", "bias_slope", "bic", "blamed", "cases", "categories", "ceiling_pct", "cfi",
        "cfi_change", "cfi_robust", "change_p10", "change_p25", "change_p50", "change_p75", "change_p90", "chisq",
        "chisq_diff", "chisq_p", "circular", "cohen_kappa", "communality", "conditional_infit",
        "conditional_outfit", "controls", "converged", "corrected_sensitivity", "corrected_specificity",
        "correlated", "correlation", "count", "covers_scale", "cramers_v", "criterion_auc", "criterion_r", "cutoff",
        "cv_bias", "cv_r", "cv_rmsd", "depends_p", "df", "df_between", "df_diff", "df_within", "dif_contrast",
        "dif_flagged", "dif_p_adjusted", "dif_ruled_out", "dif_size", "difference", "disorder_p", "disordered",
        "disordered_beyond_chance", "dmacs", "dropout_difference", "dropout_pct", "dropped", "dropped_value",
        "duplicate_rows", "ecv", "effect_size", "effect_size_all", "eigenvalue", "eigenvalue_random",
        "eigenvalue_ratio", "equivalent", "equivalent_se", "error_correlation", "eta_squared", "expected_change",
        "exposure_pct", "extrapolated", "extremes_left_out", "f", "factor_correlation", "factor_used", "factors",
        "factors_eigenvalue", "factors_parallel", "factors_variance", "firm", "fisher_p", "fit_p_adjusted", "fit_z",
        "flagged", "fleiss_kappa", "floor_pct", "from_first_visit", "games_howell_p", "gap_difference", "gap_p",
        "gaps", "group_lower", "group_upper", "gwet_ac1", "gwet_ac2", "hedges_g", "highest_possible", "holds",
        "htmt", "hypotheses_met_pct", "hypothesis_met", "icc_1_1", "icc_1_k", "icc_a_1", "icc_a_k", "icc_c_1",
        "icc_c_k", "identified", "impact_group_max", "impact_group_mean", "impact_group_median", "impact_group_min",
        "impact_group_q1", "impact_group_q3", "impact_max", "impact_rms", "improved_pct", "inclusive",
        "indeterminate", "infit", "information", "insufficient", "inter_item", "inter_item_max", "inter_item_mean",
        "inter_item_min", "inter_rater", "interval", "interval_median", "item_bias", "item_scale", "item_total",
        "item_total_max", "item_total_min", "items", "items_disordered", "items_flagged",
        "items_flagged_repeatedly", "items_full", "items_left", "items_misfit", "items_unused", "kmo", "kruskal_h",
        "kruskal_p", "latent_mean", "latent_sd", "level_bias", "linked_people", "loa_lower", "loa_upper", "loading",
        "loading_se", "location", "location_se", "logit", "logit_se", "loglik", "lowest_possible", "lr_negative",
        "lr_positive", "marginal_reliability", "marginal_reliability_full", "max", "mdc", "mdc95",
        "mdc95_off_limits", "mean", "mean_all", "mean_change", "mean_change_all", "mean_items", "median",
        "median_items", "mic", "mic_anchors", "mic_baseline_slope", "mic_highest", "mic_lowest", "mic_mean",
        "mic_predictive", "mic_roc", "mic_size", "min", "misfit", "missing", "missing_pct", "modification_index",
        "monte_carlo_p", "n_effective", "needed_n", "nested", "not_assessed", "npv", "omega", "omega_hierarchical",
        "omega_ordinal", "omega_total", "on_boundary", "on_t_metric", "one_dimensional", "ordinal_alpha", "outfit",
        "p", "p_adjusted", "p_diff", "p_holm", "p_limit", "p_nonuniform", "p_nonuniform_adjusted",
        "p_nonuniform_cutoff", "p_total", "p_total_adjusted", "p_total_cutoff", "p_uniform", "p_uniform_adjusted",
        "p_uniform_cutoff", "pairs_dependent", "parameters", "partial_eta_squared", "partial_p",
        "partial_p_adjusted", "partial_r", "people", "people_beyond", "people_per_item", "percent",
        "percent_agreement", "person_mean", "person_sd", "ppv", "precise_from", "precise_pct", "precise_to",
        "proportional_bias", "proportional_bias_p", "proxy", "q1", "q3", "q3_max", "q3_max_by_chance", "q3_mean",
        "q3_star", "q3_star_by_chance", "q3_star_max", "r", "r2_added", "r2_nonuniform", "r2_nonuniform_cutoff",
        "r2_total", "r2_total_cutoff", "r2_uniform", "r2_uniform_cutoff", "r_change", "r_compared", "r_corrected",
        "r_difference", "r_full", "r_latent", "r_linked", "r_rival", "r_sums", "random_slope", "rate", "rate_p",
        "rate_sd", "rate_se", "raters_used", "rating_scale_chisq", "rating_scale_df", "rating_scale_p",
        "ratings_per_subject", "remsd", "remsd_chance", "remsd_p", "residual", "residual_eigenvalue",
        "residual_eigenvalue_by_chance", "residual_eigenvalue_p", "residual_loading", "residual_max",
        "residual_rms", "residual_variance", "rival_admissible", "rival_cfi", "rival_chisq", "rival_df", "rival_p",
        "rival_rmsea", "rival_srmr", "rival_tli", "rmsd", "rmse", "rmse_full", "rmsea", "rmsea_change",
        "rmsea_robust", "round_cutoff", "rounds", "routed", "rows", "rows_with_gaps", "s_x2", "s_x2_df", "s_x2_p",
        "s_x2_p_holm", "same_construct", "same_link", "sample_reliability", "sample_reliability_full",
        "scalability", "scaling_definite", "scaling_probable", "scaling_success", "scaling_tests", "score_chisq",
        "score_df", "score_difference", "score_p", "sd", "sd_change", "se_mean", "second_dimension", "selected",
        "sem", "sensitivity", "separation_index", "separation_reliability", "set_correlation", "shortform_bias",
        "shortform_items", "shortform_r_full", "shortform_rmse", "shortform_rmse_full", "simulated", "slope",
        "slope_se", "slopes_p", "smith_p", "smith_pct", "smith_pct_by_chance", "sparse", "specificity",
        "split_half", "split_half_r", "srm", "srm_all", "srmr", "step", "strata", "subgroup_error", "subgroup_p",
        "subjects_left_out", "sufficient", "sum_bias", "sum_bias_d", "t_equivalent", "t_mean", "t_score", "t_sd",
        "t_se", "t_se_mean", "test_retest", "threshold", "threshold_se", "times_flagged", "tipping_point",
        "tipping_point_sd", "tli", "tli_robust", "trend_p", "tukey_p", "uniform", "uniform_within_range",
        "unscored", "variance_error", "variance_pct", "variance_raters", "variance_subjects", "visits",
        "weighted_fleiss_kappa", "weighted_kappa", "welch_df", "welch_f", "welch_p", "williams_p", "williams_t",
        "worsened_pct", "youden",
    ]
else:
    StatisticName = str
# fmt: on

StatisticNames = tuple[StatisticName, ...]
