"""What Vollert, Drovandi & Adams report for semiarid Australia."""

MODELS = 50_000
CORES = 12
# Table S4.
SECONDS = {
    ("set_1", "smc"): 70,
    ("set_2", "smc"): 1086,
    ("set_3", "smc"): 12_232,
    ("set_4", "smc"): 294_582,
    ("set_3", "adaptive_smc"): 6675,
    ("set_4", "adaptive_smc"): 63_841,
}
# Figure 2c: the share of models with fewer small vertebrates 35 days after the cull than without it.
DECREASE = {"set_1": 0.92, "set_2": 0.55, "set_3": 0.64, "set_4": 0.66}
# Figure 2b, as read in the text: the top of the 95% band of small vertebrates.
BAND_TOP = {"set_1": 3000, "set_4": 900}
