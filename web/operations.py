"""For whoever runs the service: health checks, Prometheus metrics and the request log."""
