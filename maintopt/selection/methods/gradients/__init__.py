"""The exact method for meshes and fault trees: branch and bound on ranges of gradients."""
