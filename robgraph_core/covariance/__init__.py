"""Covariance estimators that resist corrupt cells, and the projection that follows them."""
