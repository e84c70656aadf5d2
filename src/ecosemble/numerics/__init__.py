"""The numba groundwork: compilation, threads, random streams and small linear algebra."""
