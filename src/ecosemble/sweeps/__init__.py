"""The two studies that are many small jobs: diversity against stability, and random networks."""
