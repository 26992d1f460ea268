# key: [how the text cites it, the reference, its DOI if it has one]
bland1986:
  - Bland and Altman 1986
  - Bland JM, Altman DG. Statistical methods for assessing agreement between two methods of clinical measurement. Lancet. 1986;327(8476):307–310.
  - 10.1016/S0140-6736(86)90837-8
bonett2000:
  - Bonett and Wright 2000
  - Bonett DG, Wright TA. Sample size requirements for estimating Pearson, Kendall and Spearman correlations. Psychometrika. 2000;65(1):23–28.
cohen1960:
  - Cohen 1960
  - Cohen J. A coefficient of agreement for nominal scales. Educational and Psychological Measurement. 1960;20(1):37–46.
fleiss1971:
  - Fleiss 1971
  - Fleiss JL. Measuring nominal scale agreement among many raters. Psychological Bulletin. 1971;76(5):378–382.
gwet2008:
  - Gwet 2008
  - Gwet KL. Computing inter-rater reliability and its variance in the presence of high agreement. British Journal of Mathematical and Statistical Psychology. 2008;61(1):29–48.
zou2013:
  - Zou 2013
  - Zou GY. Confidence interval estimation for the Bland–Altman limits of agreement with multiple observations per individual. Statistical Methods in Medical Research. 2013;22(6):630–642.
cohen1968:
  - Cohen 1968
  - "Cohen J. Weighted kappa: nominal scale agreement with provision for scaled disagreement or partial credit. Psychological Bulletin. 1968;70(4):213–220."
  - 10.1037/h0026256
cronbach1951:
  - Cronbach 1951
  - Cronbach LJ. Coefficient alpha and the internal structure of tests. Psychometrika. 1951;16(3):297–334.
  - 10.1007/BF02310555
devet2006:
  - de Vet et al. 2006
  - de Vet HCW, Terwee CB, Knol DL, Bouter LM. When to use agreement versus reliability measures. Journal of Clinical Epidemiology. 2006;59(10):1033–1039.
  - 10.1016/j.jclinepi.2005.10.015
efron1993:
  - Efron and Tibshirani 1993
  - "Efron B, Tibshirani RJ. An Introduction to the Bootstrap. New York: Chapman & Hall; 1993."
horst1951:
  - Horst 1951
  - Horst P. Estimating total test reliability from parts of unequal length. Educational and Psychological Measurement. 1951;11(3):368–371.
mcdonald1999:
  - McDonald 1999
  - "McDonald RP. Test Theory: A Unified Treatment. Lawrence Erlbaum; 1999."
ware1998:
  - Ware and Gandek 1998
  - "Ware JE, Gandek B. Methods for testing data quality, scaling assumptions, and reliability: the IQOLA Project approach. Journal of Clinical Epidemiology. 1998;51(11):945–952."
  - 10.1016/S0895-4356(98)00085-7
zumbo2007:
  - Zumbo et al. 2007
  - Zumbo BD, Gadermann AM, Zeisser C. Ordinal versions of coefficients alpha and theta for Likert rating scales. Journal of Modern Applied Statistical Methods. 2007;6(1):21–29.
  - 10.22237/jmasm/1177992180
feldt1965:
  - Feldt 1965
  - Feldt LS. The approximate sampling distribution of Kuder-Richardson reliability coefficient twenty. Psychometrika. 1965;30(3):357–370.
  - 10.1007/BF02289499
hd-pro-triad:
  - Carlozzi et al. 2014
  - "Carlozzi NE, Victorson D, Sung V, et al. HD-PRO-TRIAD™ validation: a patient-reported instrument for the symptom triad of Huntington's disease. Tremor and Other Hyperkinetic Movements. 2014;4:223."
  - 10.7916/D8PN93NZ
games1976:
  - Games and Howell 1976
  - "Games PA, Howell JF. Pairwise multiple comparison procedures with unequal N's and/or variances: a Monte Carlo study. Journal of Educational Statistics. 1976;1(2):113–125."
hedges1981:
  - Hedges 1981
  - Hedges LV. Distribution theory for Glass's estimator of effect size and related estimators. Journal of Educational Statistics. 1981;6(2):107–128.
  - 10.3102/10769986006002107
jonckheere1954:
  - Jonckheere 1954
  - Jonckheere AR. A distribution-free k-sample test against ordered alternatives. Biometrika. 1954;41(1–2):133–145.
  - 10.2307/2333011
mcgraw1996:
  - McGraw and Wong 1996
  - McGraw KO, Wong SP. Forming inferences about some intraclass correlation coefficients. Psychological Methods. 1996;1(1):30–46.
  - 10.1037/1082-989X.1.1.30
weerahandi1993:
  - Weerahandi 1993
  - Weerahandi S. Generalized confidence intervals. Journal of the American Statistical Association. 1993;88(423):899–905.
shrout1979:
  - Shrout and Fleiss 1979
  - "Shrout PE, Fleiss JL. Intraclass correlations: uses in assessing rater reliability. Psychological Bulletin. 1979;86(2):420–428."
  - 10.1037/0033-2909.86.2.420
steiger1980:
  - Steiger 1980
  - Steiger JH. Tests for comparing elements of a correlation matrix. Psychological Bulletin. 1980;87(2):245–251.
  - 10.1037/0033-2909.87.2.245
terwee2007:
  - Terwee et al. 2007
  - Terwee CB, Bot SDM, de Boer MR, et al. Quality criteria were proposed for measurement properties of health status questionnaires. Journal of Clinical Epidemiology. 2007;60(1):34–42.
  - 10.1016/j.jclinepi.2006.03.012
vallat2018:
  - Vallat 2018
  - "Vallat R. Pingouin: statistics in Python. Journal of Open Source Software. 2018;3(31):1026."
  - 10.21105/joss.01026
asparouhov2010:
  - Asparouhov and Muthén 2010
  - Asparouhov T, Muthén B. Simple second order chi-square correction. Mplus technical appendix; 2010.
green2009:
  - Green and Yang 2009
  - "Green SB, Yang Y. Reliability of summed item scores using structural equation modeling: an alternative to coefficient alpha. Psychometrika. 2009;74(1):155–167."
  - 10.1007/s11336-008-9099-3
horn1965:
  - Horn 1965
  - Horn JL. A rationale and test for the number of factors in factor analysis. Psychometrika. 1965;30(2):179–185.
  - 10.1007/BF02289447
bentler2010:
  - Bentler and Satorra 2010
  - "Bentler PM, Satorra A. Testing model nesting and equivalence. Psychological Methods. 2010;15(2):111–123."
henseler2015:
  - Henseler et al. 2015
  - "Henseler J, Ringle CM, Sarstedt M. A new criterion for assessing discriminant validity in variance-based structural equation modeling. Journal of the Academy of Marketing Science. 2015;43(1):115–135."
hu1999:
  - Hu and Bentler 1999
  - "Hu L, Bentler PM. Cutoff criteria for fit indexes in covariance structure analysis: conventional criteria versus new alternatives. Structural Equation Modeling. 1999;6(1):1–55."
  - 10.1080/10705519909540118
igolkina2020:
  - Igolkina and Meshcheryakov 2020
  - "Igolkina AA, Meshcheryakov G. semopy: a Python package for structural equation modeling. Structural Equation Modeling. 2020;27(6):952–963."
  - 10.1080/10705511.2019.1704289
yuan2000:
  - Yuan and Bentler 2000
  - Yuan KH, Bentler PM. Three likelihood-based methods for mean and covariance structure analysis with nonnormal missing data. Sociological Methodology. 2000;30(1):165–200.
muthen1984:
  - Muthén 1984
  - Muthén B. A general structural equation model with dichotomous, ordered categorical, and continuous latent variable indicators. Psychometrika. 1984;49(1):115–132.
  - 10.1007/BF02294210
olsson1979:
  - Olsson 1979
  - Olsson U. Maximum likelihood estimation of the polychoric correlation coefficient. Psychometrika. 1979;44(4):443–460.
bock1982:
  - Bock and Mislevy 1982
  - Bock RD, Mislevy RJ. Adaptive EAP estimation of ability in a microcomputer environment. Applied Psychological Measurement. 1982;6(4):431–444.
  - 10.1177/014662168200600405
choi2011:
  - Choi et al. 2011
  - "Choi SW, Gibbons LE, Crane PK. lordif: an R package for detecting differential item functioning using iterative hybrid ordinal logistic regression/item response theory and Monte Carlo simulations. Journal of Statistical Software. 2011;39(8):1–30."
kang2008:
  - Kang and Chen 2008
  - Kang T, Chen TT. Performance of the generalized S-X² item fit index for polytomous IRT models. Journal of Educational Measurement. 2008;45(4):391–406.
mokken1971:
  - Mokken 1971
  - "Mokken RJ. A Theory and Procedure of Scale Analysis. The Hague: Mouton; 1971."
orlando2000:
  - Orlando and Thissen 2000
  - Orlando M, Thissen D. Likelihood-based item-fit indices for dichotomous item response theory models. Applied Psychological Measurement. 2000;24(1):50–64.
  - 10.1177/01466216000241003
samejima1969:
  - Samejima 1969
  - Samejima F. Estimation of latent ability using a response pattern of graded scores. Psychometrika Monograph Supplement 17. Richmond, VA, Psychometric Society; 1969.
yen1984:
  - Yen 1984
  - Yen WM. Effects of local item dependence on the fit and equating performance of the three-parameter logistic model. Applied Psychological Measurement. 1984;8(2):125–145.
rasch1960:
  - Rasch 1960
  - "Rasch G. Probabilistic Models for Some Intelligence and Attainment Tests. Copenhagen: Danish Institute for Educational Research; 1960."
masters1982:
  - Masters 1982
  - Masters GN. A Rasch model for partial credit scoring. Psychometrika. 1982;47(2):149–174.
  - 10.1007/BF02296272
andrich1978:
  - Andrich 1978
  - Andrich D. A rating formulation for ordered response categories. Psychometrika. 1978;43(4):561–573.
  - 10.1007/BF02293814
andersen1973:
  - Andersen 1973
  - Andersen EB. A goodness of fit test for the Rasch model. Psychometrika. 1973;38(1):123–140.
  - 10.1007/BF02291180
warm1989:
  - Warm 1989
  - Warm TA. Weighted likelihood estimation of ability in item response theory. Psychometrika. 1989;54(3):427–450.
  - 10.1007/BF02294627
christensen2017:
  - Christensen et al. 2017
  - "Christensen KB, Makransky G, Horton M. Critical values for Yen's Q3: identification of local dependence in the Rasch model using residual correlations. Applied Psychological Measurement. 2017;41(3):178–194."
  - 10.1177/0146621616677520
muller2020:
  - Müller 2020
  - "Müller M. Item fit statistics for Rasch analysis: can we trust them? Journal of Statistical Distributions and Applications. 2020;7(1):5."
  - 10.1186/s40488-020-00108-7
smith2002:
  - Smith 2002
  - Smith EV. Detecting and evaluating the impact of multidimensionality using item fit statistics and principal component analysis of residuals. Journal of Applied Measurement. 2002;3(2):205–231.
holm1979:
  - Holm 1979
  - Holm S. A simple sequentially rejective multiple test procedure. Scandinavian Journal of Statistics. 1979;6(2):65–70.
benjamini1995:
  - Benjamini and Hochberg 1995
  - "Benjamini Y, Hochberg Y. Controlling the false discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal Statistical Society, Series B. 1995;57(1):289–300."
zou2007:
  - Zou 2007
  - Zou GY. Toward using confidence intervals to compare correlations. Psychological Methods. 2007;12(4):399–413.
  - 10.1037/1082-989X.12.4.399
paule1982:
  - Paule and Mandel 1982
  - Paule RC, Mandel J. Consensus values and weighting factors. Journal of Research of the National Bureau of Standards. 1982;87(5):377–385.
knapp2003:
  - Knapp and Hartung 2003
  - Knapp G, Hartung J. Improved tests for a random effects meta-regression with a single covariate. Statistics in Medicine. 2003;22(17):2693–2710.
higgins2002:
  - Higgins and Thompson 2002
  - Higgins JPT, Thompson SG. Quantifying heterogeneity in a meta-analysis. Statistics in Medicine. 2002;21(11):1539–1558.
lorenzo2006:
  - Lorenzo-Seva and ten Berge 2006
  - Lorenzo-Seva U, ten Berge JMF. Tucker's congruence coefficient as a meaningful index of factor similarity. Methodology. 2006;2(2):57–64.
  - 10.1027/1614-2241.2.2.57
hdqlife:
  - Carlozzi et al. 2016b
  - "Carlozzi NE, Schilling SG, Lai JS, et al. HDQLIFE: development and assessment of health-related quality of life in Huntington disease (HD). Quality of Life Research. 2016;25(10):2441–2455. (2016b)"
  - 10.1007/s11136-016-1386-3
hdqlife-chorea:
  - Carlozzi et al. 2016a
  - "Carlozzi NE, Downing NR, Schilling SG, et al. The development of a new computer adaptive test to evaluate chorea in Huntington disease: HDQLIFE Chorea. Quality of Life Research. 2016;25(10):2429–2439. (2016a)"
  - 10.1007/s11136-016-1307-5
lord1984:
  - Lord and Wingersky 1984
  - Lord FM, Wingersky MS. Comparison of IRT true-score and equipercentile observed-score “equatings”. Applied Psychological Measurement. 1984;8(4):453–461.
  - 10.1177/014662168400800409
thissen1995:
  - Thissen et al. 1995
  - Thissen D, Pommerich M, Billeaud K, Williams VSL. Item response theory for scores on tests including polytomous items with ordered responses. Applied Psychological Measurement. 1995;19(1):39–49.
  - 10.1177/014662169501900105
choi2009:
  - Choi and Swartz 2009
  - Choi SW, Swartz RJ. Comparison of CAT item selection criteria for polytomous items. Applied Psychological Measurement. 2009;33(6):419–440.
  - 10.1177/0146621608327801
delong1988:
  - DeLong et al. 1988
  - "DeLong ER, DeLong DM, Clarke-Pearson DL. Comparing the areas under two or more correlated receiver operating characteristic curves: a nonparametric approach. Biometrics. 1988;44(3):837–845."
  - 10.2307/2531595
obuchowski1997:
  - Obuchowski 1997
  - Obuchowski NA. Nonparametric analysis of clustered ROC curve data. Biometrics. 1997;53(2):567–578.
simel1991:
  - Simel et al. 1991
  - "Simel DL, Samsa GP, Matchar DB. Likelihood ratios with confidence: sample size estimation for diagnostic test studies. Journal of Clinical Epidemiology. 1991;44(8):763–770."
donner2012:
  - Donner and Zou 2012
  - Donner A, Zou GY. Closed-form confidence intervals for functions of the normal mean and standard deviation. Statistical Methods in Medical Research. 2012;21(4):347–359.
youden1950:
  - Youden 1950
  - Youden WJ. Index for rating diagnostic tests. Cancer. 1950;3(1):32–35.
laird1982:
  - Laird and Ware 1982
  - Laird NM, Ware JH. Random-effects models for longitudinal data. Biometrics. 1982;38(4):963–974.
  - 10.2307/2529876
terluin2015:
  - Terluin et al. 2015
  - Terluin B, Eekhout I, Terwee CB, de Vet HCW. Minimal important change (MIC) based on a predictive modeling approach was more precise than MIC based on ROC analysis. Journal of Clinical Epidemiology. 2015;68(12):1388–1396.
  - 10.1016/j.jclinepi.2015.03.015
terluin2021:
  - Terluin et al. 2021
  - "Terluin B, Roos EM, Terwee CB, Thorlund JB, Ingelsrud LH. Assessing baseline dependency of anchor-based minimal important change (MIC): don't stratify on the baseline score! Quality of Life Research. 2021;30(10):2773–2782."
terluin2022:
  - Terluin et al. 2022
  - Terluin B, Eekhout I, Terwee CB. Improved adjusted minimal important change took reliability of transition ratings into account. Journal of Clinical Epidemiology. 2022;148:48–53.
terluin2017:
  - Terluin et al. 2017
  - Terluin B, Eekhout I, Terwee CB. The anchor-based minimal important change, based on receiver operating characteristic analysis or predictive modeling, may need to be adjusted for the proportion of improved patients. Journal of Clinical Epidemiology. 2017;83:90–100.
  - 10.1016/j.jclinepi.2016.12.015
prinsen2018:
  - Prinsen et al. 2018
  - Prinsen CAC, Mokkink LB, Bouter LM, et al. COSMIN guideline for systematic reviews of patient-reported outcome measures. Quality of Life Research. 2018;27(5):1147–1157.
  - 10.1007/s11136-018-1798-3
mestre2018:
  - Mestre et al. 2018
  - "Mestre TA, Busse M, Davis AM, et al. Rating scales and performance-based measures for assessment of functional ability in Huntington's disease: critique and recommendations. Movement Disorders Clinical Practice. 2018;5(4):361–372."
  - 10.1002/mdc3.12617
wu2016:
  - Wu and Estabrook 2016
  - Wu H, Estabrook R. Identification of confirmatory factor analysis models of different levels of invariance for ordered categorical outcomes. Psychometrika. 2016;81:1014–1045.
  - 10.1007/s11336-016-9506-0
chen2007:
  - Chen 2007
  - Chen FF. Sensitivity of goodness of fit indexes to lack of measurement invariance. Structural Equation Modeling. 2007;14(3):464–504.
  - 10.1080/10705510701301834
nye2011:
  - Nye and Drasgow 2011
  - "Nye CD, Drasgow F. Effect size indices for analyses of measurement equivalence: understanding the practical importance of differences between groups. Journal of Applied Psychology. 2011;96(5):966–980."
  - 10.1037/a0022955
haebara1980:
  - Haebara 1980
  - Haebara T. Equating logistic ability scales by a weighted least squares method. Japanese Psychological Research. 1980;22(3):144–149.
  - 10.4992/psycholres1954.22.144
satorra2000:
  - Satorra 2000
  - "Satorra A. Scaled and adjusted restricted tests in multi-sample analysis of moment structures. In: Heijmans RDH, Pollock DSG, Satorra A, editors. Innovations in Multivariate Statistical Analysis. Kluwer; 2000:233–247."
  - 10.1007/978-1-4615-4603-0_17
satorra2001:
  - Satorra and Bentler 2001
  - Satorra A, Bentler PM. A scaled difference chi-square test statistic for moment structure analysis. Psychometrika. 2001;66(4):507–514.
choi2014:
  - Choi et al. 2014
  - "Choi SW, Schalet B, Cook KF, Cella D. Establishing a common metric for depressive symptoms: linking the BDI-II, CES-D, and PHQ-9 to PROMIS Depression. Psychological Assessment. 2014;26(2):513–527."
  - 10.1037/a0035768
dorans2000:
  - Dorans and Holland 2000
  - "Dorans NJ, Holland PW. Population invariance and the equatability of tests: basic theory and the linear case. Journal of Educational Measurement. 2000;37(4):281–306."
dorans2004:
  - Dorans 2004
  - Dorans NJ. Equating, concordance, and expectation. Applied Psychological Measurement. 2004;28(4):227–246.
kim2006:
  - Kim 2006
  - Kim S. A comparative study of IRT fixed parameter calibration methods. Journal of Educational Measurement. 2006;43(4):355–381.
  - 10.1111/j.1745-3984.2006.00021.x
kolen2014:
  - Kolen and Brennan 2014
  - "Kolen MJ, Brennan RL. Test Equating, Scaling, and Linking: Methods and Practices. 3rd ed. New York: Springer; 2014."
  - 10.1007/978-1-4939-0317-7
enroll-hd:
  - Landwehrmeyer et al. 2017
  - Landwehrmeyer GB, Fitzer-Attas CJ, Giuliano JD, et al. Data analytics from Enroll-HD, a global clinical research platform for Huntington's disease. Movement Disorders Clinical Practice. 2017;4(2):212–224.
  - 10.1002/mdc3.12388
hsg1996:
  - Huntington Study Group 1996
  - "Huntington Study Group. Unified Huntington's Disease Rating Scale: reliability and consistency. Movement Disorders. 1996;11(2):136–142."
  - 10.1002/mds.870110204
callaghan2015:
  - Callaghan et al. 2015
  - Callaghan J, Stopford C, Arran N, et al. Reliability and factor structure of the Short Problem Behaviors Assessment for Huntington's disease (PBA-s) in the TRACK-HD and REGISTRY studies. Journal of Neuropsychiatry and Clinical Neurosciences. 2015;27(1):59–64.
  - 10.1176/appi.neuropsych.13070169
zigmond1983:
  - Zigmond and Snaith 1983
  - Zigmond AS, Snaith RP. The Hospital Anxiety and Depression Scale. Acta Psychiatrica Scandinavica. 1983;67(6):361–370.
  - 10.1111/j.1600-0447.1983.tb09716.x
snaith1978:
  - Snaith et al. 1978
  - Snaith RP, Constantopoulos AA, Jardine MY, McGuffin P. A clinical scale for the self-assessment of irritability. British Journal of Psychiatry. 1978;132:164–171.
berg1989:
  - Berg et al. 1989
  - "Berg K, Wood-Dauphinee S, Williams JI, Gayton D. Measuring balance in the elderly: preliminary development of an instrument. Physiotherapy Canada. 1989;41(6):304–311."
  - 10.3138/ptc.41.6.304
zhang2023:
  - "Zhang and Savalei 2023"
  - "Zhang X, Savalei V. New computations for RMSEA and CFI following FIML and TS estimation with missing data. Psychological Methods. 2023;28(2):263–283."
  - "10.1037/met0000445"
barnard1999:
  - Barnard and Rubin 1999
  - "Barnard J, Rubin DB. Small-sample degrees of freedom with multiple imputation. Biometrika. 1999;86(4):948–955."
li1991:
  - Li et al. 1991
  - "Li KH, Meng XL, Raghunathan TE, Rubin DB. Significance levels from repeated p-values with multiply-imputed data. Statistica Sinica. 1991;1(1):65–92."
eekhout2017:
  - Eekhout et al. 2017
  - "Eekhout I, van de Wiel MA, Heymans MW. Methods for significance testing of categorical covariates in logistic regression models after multiple imputation: power and applicability analysis. BMC Medical Research Methodology. 2017;17:129."
