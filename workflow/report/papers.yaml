# The papers in the report's order. CITATION.cff has the full references, and docs/figures.md every figure and table.
Vollert, Drovandi & Adams 2024:
  title: Unlocking ensemble ecosystem modelling for large and complex networks
  studies: [random_networks, case_studies]
  main_figure: random_networks/figure_2
  note: >-
    Figure 1 is a schematic, and Tables 1 and S1 describe the method. Rejection is the paper's standard-EEM, SMC-EEM is
    its new sampler, and Gibbs is ours. NOT MIXED marks an ensemble that failed its sampler's diagnostics.
Vollert, Drovandi & Adams, on expert knowledge:
  title: Ecosystem knowledge should replace coexistence and stability assumptions in ecological network modelling
  studies: [constraint_sets]
  main_figure: constraint_sets/figure_2
  note: Tables 1 and S1 to S3 define the constraints and the models, and are among the settings.
Tirronen & Kuparinen 2024:
  title: "Parameter estimation for allometric trophic network models: A variational Bayesian inverse problem approach"
  studies: [atn_recovery]
  main_figure: atn_recovery/figure_1
  note: >-
    Its webs are regenerated from the seeds of its programs, and the noise is ours. We have not seen its appendices
    S1 to S4. The extras on webs, loss curves and offspring cover some of their subjects.
    Variational inference (VI) and least squares (OLS) are the paper's methods, and the calibrated posterior is ours.
    CV is the noise's coefficient of variation.
Spence et al. 2018:
  title: Multi-model ensembles for ecosystem prediction
  studies: [multi_simulator]
  main_figure: multi_simulator/figure_1
  note: >-
    The numbers are those of the preprint. Figures 2 and 3 are schematics, Table 2 lists the variables, and Tables 1,
    A1 and A2 are inputs. Its simulators' outputs are not public, so Figures 4 to 6 and Tables A3 and A4 come from
    synthetic data, under neutral names.
Cicchini 2025:
  title: >-
    Investigating the Ecological Diversity-Stability Debate using Differential Equation Models and Statistical
    Sampling Techniques
  studies: [diversity_stability]
  main_figure: diversity_stability/figure_3
  note: It is called "the report" in the captions, and has no tables.
Forecasts of real data:
  title: Our own tests, on data of Pennekamp et al. 2018, Christensen et al. 2019 and EcoEnsemble
  studies: [validation]
  main_figure: validation/scores
  is_paper: false
  note: >-
    These rows are our own aims, and stand under "published". Their errors are clustered by community, plot or stock.
    The figures need outside_data.
