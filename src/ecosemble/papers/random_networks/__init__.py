"""Vollert, Drovandi & Adams 2024: what each sampler costs as networks grow."""
