"""The coverage of each method's 90% intervals."""

import numpy as np
import pandas as pd


def coverage_table(replicates: pd.DataFrame) -> pd.DataFrame:
    """A row per method. Links of one web are not independent, so the error comes from whole replicates."""
    rows = []
    for method, fits in replicates.groupby("method", sort=False):
        share = fits.b0_covered.sum() / fits.links.sum()
        excess = fits.b0_covered - share * fits.links
        rows.append(
            {
                "method": method,
                "replicates": len(fits),
                "links": fits.links.sum(),
                "coverage": share,
                "error": excess.std() / np.sqrt(len(fits)) / fits.links.mean(),
                "width": fits.b0_width.mean(),
                **fits[["b0_absolute", "b0_relative", "training_relative", "test_relative"]].mean(),
                "not_converged": fits.converged.isin([False]).sum(),
                "gave_up": fits.b0_width.isna().sum(),
            }
        )
    return pd.DataFrame(rows)
