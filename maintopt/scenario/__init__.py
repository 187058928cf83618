"""The frozen, validated description of a system. It knows no files and no solvers."""
