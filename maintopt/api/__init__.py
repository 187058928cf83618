"""The public functions. Users reach them as `maintopt.plan`, and so on."""
