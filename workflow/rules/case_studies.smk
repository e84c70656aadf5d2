rule case_studies:
    input:
        [],
